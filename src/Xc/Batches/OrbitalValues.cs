using System.Numerics;
using System.Runtime.CompilerServices;
using EwaldScf.Numerics;

namespace EwaldScf.Xc;

/// <summary>
/// A batch's functions φ = R(r²) S(r) on one tile of its points, with their gradients ∇φ = R ∇S + R′ S r, where R′ = 2 dR/d(r²).
/// Arrays run [function, point], and <see cref="Gradients"/> runs [function, axis, point].
/// </summary>
internal sealed unsafe class OrbitalValues<T>(BatchFunctions functions, bool withGradients)
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private const int Tile = Precision<T>.TileVectors;

    private readonly Scratch _storage = new();

    public Vector<T>* Values { get; private set; }

    public Vector<T>* Gradients { get; private set; }

    [SkipLocalsInit]
    public void Evaluate(int firstPoint)
    {
        Batch batch = functions.Batch;
        int padded = StaircaseMatrix<T>.PaddedCount(functions.Count);
        Vector<T>* points = _storage.Reserve<Vector<T>>(Tile * (8 + 4 * padded)), local = points + 3 * Tile;
        Values = points + 8 * Tile;
        Gradients = Values + Tile * padded;
        new Span<Vector<T>>(Values + Tile * functions.Count, Tile * (padded - functions.Count)).Clear();
        for (int vector = 0, point = firstPoint; vector < Tile; vector++, point += Vector<T>.Count)
        {
            points[vector] = Precision<T>.Load(batch.X, point);
            points[Tile + vector] = Precision<T>.Load(batch.Y, point);
            points[2 * Tile + vector] = Precision<T>.Load(batch.Z, point);
        }

        for (int index = 0, filled = 0; index < functions.ShellCount; index++)
        {
            ShellImage image = batch.Shells[index];
            GridShell shell = functions.ShellOf(image);
            int row = functions.ShellRows[index];
            Radial(shell, image.Primitives, batch.Images[image.Image].Offset, points, local);
            if (row < filled)
            {
                Angular<Add>(shell.AngularMomentum, local, row);
            }
            else
            {
                Angular<Overwrite>(shell.AngularMomentum, local, row);
                filled += shell.FunctionCount;
            }
        }
    }

    // Writes x, y and z relative to the atom, R and R′. The four registers of a tile go together, which hides the exponential's latency.
    private static void Radial(GridShell shell, int primitives, in Vector3D atom, Vector<T>* points, Vector<T>* local)
    {
        Vector<T> atomX = Precision<T>.All(atom.X), atomY = Precision<T>.All(atom.Y), atomZ = Precision<T>.All(atom.Z);
        for (int vector = 0; vector < Tile; vector++)
        {
            Vector<T> x = points[vector] - atomX, y = points[Tile + vector] - atomY, z = points[2 * Tile + vector] - atomZ;
            Vector<T> square = Precision<T>.MultiplyAdd(x, x, Precision<T>.MultiplyAdd(y, y, z * z)), radial = default, slope = default;
            for (int i = 0; i < primitives; i++)
            {
                Vector<T> exponent = Precision<T>.All(-shell.Exponents[i]), term = Precision<T>.All(shell.Coefficients[i]) * Precision<T>.Exp(exponent * square);
                radial += term;
                slope = Precision<T>.MultiplyAdd(exponent, term, slope);
            }

            local[vector] = x;
            local[Tile + vector] = y;
            local[2 * Tile + vector] = z;
            local[3 * Tile + vector] = radial;
            local[4 * Tile + vector] = slope + slope;
        }
    }

    private void Angular<TStore>(int l, Vector<T>* local, int row)
        where TStore : struct, IStore
    {
        if (l > 2)
        {
            AngularFromTables<TStore>(l, local, row);
            return;
        }

        Vector<T>* values = Values + row * Tile, gradients = Gradients + 3 * row * Tile;
        for (Vector<T>* end = local + Tile; local < end; local++, values++, gradients++)
        {
            Vector<T> x = local[0], y = local[Tile], z = local[2 * Tile], radial = local[3 * Tile], slope = local[4 * Tile];
            if (l == 0)
            {
                TStore.Store(values, radial);
                StoreGradient<TStore>(gradients, slope * x, slope * y, slope * z);
            }
            else if (l == 1)
            {
                Vector<T> sx = slope * x, sy = slope * y, sz = slope * z;
                TStore.Store(values, radial * y);
                TStore.Store(values + Tile, radial * z);
                TStore.Store(values + 2 * Tile, radial * x);
                StoreGradient<TStore>(gradients, sy * x, sy * y + radial, sy * z);
                StoreGradient<TStore>(gradients + 3 * Tile, sz * x, sz * y, sz * z + radial);
                StoreGradient<TStore>(gradients + 6 * Tile, sx * x + radial, sx * y, sx * z);
            }
            else
            {
                Vector<T> root = Precision<T>.All(1.7320508075688772), half = Precision<T>.All(0.5);
                Vector<T> xy = root * x * y, yz = root * y * z, xz = root * x * z, axial = z * z - half * (x * x + y * y), planar = half * root * (x * x - y * y);
                Vector<T> sx = slope * x, sy = slope * y, sz = slope * z, rx = root * radial * x, ry = root * radial * y, rz = root * radial * z;
                TStore.Store(values, radial * xy);
                TStore.Store(values + Tile, radial * yz);
                TStore.Store(values + 2 * Tile, radial * axial);
                TStore.Store(values + 3 * Tile, radial * xz);
                TStore.Store(values + 4 * Tile, radial * planar);
                StoreGradient<TStore>(gradients, sx * xy + ry, sy * xy + rx, sz * xy);
                StoreGradient<TStore>(gradients + 3 * Tile, sx * yz, sy * yz + rz, sz * yz + ry);
                StoreGradient<TStore>(gradients + 6 * Tile, sx * axial - radial * x, sy * axial - radial * y, sz * axial + radial * (z + z));
                StoreGradient<TStore>(gradients + 9 * Tile, sx * xz + rz, sy * xz, sz * xz + rx);
                StoreGradient<TStore>(gradients + 12 * Tile, sx * planar + rx, sy * planar - ry, sz * planar);
            }
        }
    }

    [SkipLocalsInit]
    private void AngularFromTables<TStore>(int l, Vector<T>* local, int row)
        where TStore : struct, IStore
    {
        HarmonicDerivatives.Term[][] table = HarmonicDerivatives.Of(l);
        Vector<T>* monomials = stackalloc Vector<T>[HarmonicDerivatives.MonomialCount];
        for (int vector = 0; vector < Tile; vector++, local++)
        {
            Vector<T> x = local[0], y = local[Tile], z = local[2 * Tile], radial = local[3 * Tile];
            HarmonicDerivatives.FillMonomials(l, x, y, z, monomials);
            for (int m = 0, first = 0; m <= 2 * l; m++, first += HarmonicDerivatives.PerFunction)
            {
                Vector<T> harmonic = HarmonicDerivatives.Evaluate(table[first], monomials), slope = local[4 * Tile] * harmonic;
                TStore.Store(Values + (row + m) * Tile + vector, radial * harmonic);
                for (int axis = 0; axis < 3 && withGradients; axis++)
                {
                    Vector<T> gradient = radial * HarmonicDerivatives.Evaluate(table[first + 1 + axis], monomials) + slope * local[axis * Tile];
                    TStore.Store(Gradients + (3 * (row + m) + axis) * Tile + vector, gradient);
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void StoreGradient<TStore>(Vector<T>* target, Vector<T> x, Vector<T> y, Vector<T> z)
        where TStore : struct, IStore
    {
        if (withGradients)
        {
            TStore.Store(target, x);
            TStore.Store(target + Tile, y);
            TStore.Store(target + 2 * Tile, z);
        }
    }

    private interface IStore
    {
        static abstract void Store(Vector<T>* target, Vector<T> value);
    }

    private readonly struct Overwrite : IStore
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static void Store(Vector<T>* target, Vector<T> value) => *target = value;
    }

    /// <summary>For a further image of a folded function.</summary>
    private readonly struct Add : IStore
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static void Store(Vector<T>* target, Vector<T> value) => *target += value;
    }
}
