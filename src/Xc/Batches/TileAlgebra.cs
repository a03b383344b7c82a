using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace EwaldScf.Xc;

/// <summary>
/// The steps between matrices and fields on one tile of points. A field runs [component, point]: a value, then its gradient.
/// </summary>
internal sealed unsafe class TileAlgebra<T>(BatchFunctions functions, bool withGradients)
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private const int Tile = Precision<T>.TileVectors;

    private readonly Scratch _panels = new();

    public OrbitalValues<T> Orbitals { get; } = new(functions, withGradients);

    /// <summary>Room for one number per function and point.</summary>
    public Vector<T>* Reserve(Scratch scratch) => scratch.Reserve<Vector<T>>(Tile * StaircaseMatrix<T>.PaddedCount(functions.Count));

    /// <summary>With X = P φ, which is left in products: ρ = Σ X φ and ∇ρ = 2 Σ X ∇φ.</summary>
    public void Density(StaircaseMatrix<T> density, Vector<T>* products, Vector<T>* field)
    {
        density.Multiply(Orbitals.Values, products);
        for (int vector = 0; vector < Tile; vector += 2)
        {
            Vector<T> value0 = default, x0 = default, y0 = default, z0 = default, value1 = default, x1 = default, y1 = default, z1 = default;
            Vector<T>* product = products + vector, values = Orbitals.Values + vector, gradients = Orbitals.Gradients + vector;
            for (int row = functions.Count; row > 0; row--, product += Tile, values += Tile, gradients += 3 * Tile)
            {
                Vector<T> first = product[0], second = product[1];
                value0 = Precision<T>.MultiplyAdd(first, values[0], value0);
                value1 = Precision<T>.MultiplyAdd(second, values[1], value1);
                if (withGradients)
                {
                    x0 = Precision<T>.MultiplyAdd(first, gradients[0], x0);
                    x1 = Precision<T>.MultiplyAdd(second, gradients[1], x1);
                    y0 = Precision<T>.MultiplyAdd(first, gradients[Tile], y0);
                    y1 = Precision<T>.MultiplyAdd(second, gradients[Tile + 1], y1);
                    z0 = Precision<T>.MultiplyAdd(first, gradients[2 * Tile], z0);
                    z1 = Precision<T>.MultiplyAdd(second, gradients[2 * Tile + 1], z1);
                }
            }

            (field[vector], field[Tile + vector], field[2 * Tile + vector], field[3 * Tile + vector]) = (value0, x0 + x0, y0 + y0, z0 + z0);
            (field[vector + 1], field[Tile + vector + 1], field[2 * Tile + vector + 1], field[3 * Tile + vector + 1]) = (value1, x1 + x1, y1 + y1, z1 + z1);
        }
    }

    /// <summary>result = (scale · v + b·∇) φ for a run of functions, where the potential holds v and b.</summary>
    public void ApplyPotential(Vector<T>* potential, double scale, int firstRow, int rowCount, Vector<T>* result)
    {
        for (int vector = 0; vector < Tile; vector++)
        {
            Vector<T> local = Precision<T>.All(scale) * potential[vector], x = potential[Tile + vector], y = potential[2 * Tile + vector], z = potential[3 * Tile + vector];
            Vector<T>* target = result + vector, values = Orbitals.Values + firstRow * Tile + vector, gradients = Orbitals.Gradients + 3 * firstRow * Tile + vector;
            for (int row = 0; row < rowCount; row++, target += Tile, values += Tile, gradients += 3 * Tile)
            {
                Vector<T> sum = local * *values;
                *target = withGradients
                    ? Precision<T>.MultiplyAdd(x, gradients[0], Precision<T>.MultiplyAdd(y, gradients[Tile], Precision<T>.MultiplyAdd(z, gradients[2 * Tile], sum)))
                    : sum;
            }
        }
    }

    /// <summary>Adds Σ_p φ_i (v/2 + b·∇) φ_j, which with its transpose makes the potential's matrix.</summary>
    public void AddMatrix(Vector<T>* potential, StaircaseMatrix<T> matrix)
    {
        int width = StaircaseMatrix<T>.BlockColumns, padded = StaircaseMatrix<T>.PaddedCount(functions.Count);
        Vector<T>* applied = _panels.Reserve<Vector<T>>(Tile * (width + padded)), panels = applied + Tile * width;
        for (int row = 0; row < functions.Count; row += width)
        {
            int count = Math.Min(width, functions.Count - row);
            ApplyPotential(potential, 0.5, row, count, applied);
            new Span<Vector<T>>(applied + count * Tile, (width - count) * Tile).Clear();
            Transpose((T*)applied, (T*)(panels + row * Tile));
        }

        matrix.AddProducts(Orbitals.Values, panels);
    }

    // From [function of one panel, point] to [point, function].
    private static void Transpose(T* source, T* target)
    {
        int rows = StaircaseMatrix<T>.BlockColumns, columns = Precision<T>.TilePoints;
        for (int row = 0; row < rows; row += 4)
        {
            for (int column = 0; column < columns; column += 4)
            {
                TransposeFourByFour(source + row * columns + column, columns, target + column * rows + row, rows);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void TransposeFourByFour(T* source, int sourceStride, T* target, int targetStride)
    {
        if (typeof(T) == typeof(float) && Sse.IsSupported)
        {
            float* from = (float*)source, to = (float*)target;
            Vector128<float> a = Vector128.Load(from), b = Vector128.Load(from + sourceStride), c = Vector128.Load(from + 2 * sourceStride), d = Vector128.Load(from + 3 * sourceStride);
            Vector128<float> lowAB = Sse.UnpackLow(a, b), highAB = Sse.UnpackHigh(a, b), lowCD = Sse.UnpackLow(c, d), highCD = Sse.UnpackHigh(c, d);
            Sse.MoveLowToHigh(lowAB, lowCD).Store(to);
            Sse.MoveHighToLow(lowCD, lowAB).Store(to + targetStride);
            Sse.MoveLowToHigh(highAB, highCD).Store(to + 2 * targetStride);
            Sse.MoveHighToLow(highCD, highAB).Store(to + 3 * targetStride);
        }
        else if (typeof(T) == typeof(double) && Avx.IsSupported)
        {
            double* from = (double*)source, to = (double*)target;
            Vector256<double> a = Vector256.Load(from), b = Vector256.Load(from + sourceStride), c = Vector256.Load(from + 2 * sourceStride), d = Vector256.Load(from + 3 * sourceStride);
            Vector256<double> evenAB = Avx.UnpackLow(a, b), oddAB = Avx.UnpackHigh(a, b), evenCD = Avx.UnpackLow(c, d), oddCD = Avx.UnpackHigh(c, d);
            Avx.Permute2x128(evenAB, evenCD, 0x20).Store(to);
            Avx.Permute2x128(oddAB, oddCD, 0x20).Store(to + targetStride);
            Avx.Permute2x128(evenAB, evenCD, 0x31).Store(to + 2 * targetStride);
            Avx.Permute2x128(oddAB, oddCD, 0x31).Store(to + 3 * targetStride);
        }
        else
        {
            for (int element = 0; element < 16; element++)
            {
                target[element % 4 * targetStride + element / 4] = source[element / 4 * sourceStride + element % 4];
            }
        }
    }
}
