using System.Numerics;
using EwaldScf.Crystals;
using EwaldScf.Numerics;

namespace EwaldScf.Integrals;

/// <summary>
/// The McMurchie–Davidson coefficients of one product of primitives, x_A^i x_B^j e^(−a x_A² − b x_B²) = Σ_t E^ij_t Λ_t,
/// and their derivatives by the separation B − A at a fixed centre. The lanes hold a batch's atom pairs.
/// </summary>
internal sealed unsafe class ProductExpansion
{
    private const int Powers = Shell.MaximumAngularMomentum + 1;
    private const int HermiteStride = 2 * Powers;
    private const int TableSize = Powers * Powers * HermiteStride;
    private const int DerivativeCount = 4;

    private static readonly Term[]?[] TermLists = new Term[2 * Powers * Powers][];

    private readonly Memory<double> _memory = Simd.AllocateAligned((3 * DerivativeCount * TableSize + 4) * Lanes.Count);
    private readonly Lanes* _tables;
    private readonly Lanes* _separation;
    private ShellGroup _first = null!, _second = null!;
    private PrimitiveProduct _product;

    public ProductExpansion()
    {
        _separation = (Lanes*)_memory.Address();
        _tables = _separation + 4;
    }

    private ref Lanes Prefactor => ref _separation[3];

    public void SetBatch(PairList pairs, PairBatch batch)
    {
        for (int lane = 0; lane < Lanes.Count; lane++)
        {
            Vector3D separation = pairs[batch.Pairs[Math.Min(lane, batch.Pairs.Length - 1)]].Separation;
            for (int axis = 0; axis < 3; axis++)
            {
                ((double*)(_separation + axis))[lane] = separation[axis];
            }
        }
    }

    /// <summary>Fills the tables for one product, with derivatives up to the given order along each axis.</summary>
    public void SetProduct(ShellGroup first, ShellGroup second, PrimitiveProduct product, int derivatives)
    {
        (_first, _second, _product) = (first, second, product);
        double a = first.Exponents[product.First], b = second.Exponents[product.Second], p = a + b, reduced = a * b / p;
        Lanes distanceSquared = _separation[0] * _separation[0] + _separation[1] * _separation[1] + _separation[2] * _separation[2];
        Prefactor = (product.Factor * Math.PI / p * Math.Sqrt(Math.PI / p) * Simd.Exp(-reduced * distanceSquared))
            & Vector.LessThan<double>(Lanes.Indices, new Lanes(product.Count));
        int firstOrder = first.Orders[product.First], secondOrder = second.Orders[product.Second];
        for (int axis = 0; axis < 3; axis++)
        {
            Lanes separation = _separation[axis];
            for (int n = 0; n <= derivatives; n++)
            {
                Lanes* table = Table(axis, n);
                table[0] = n == 0 ? Lanes.One : -2 * reduced * (separation * table[-TableSize] + (n > 1 ? (n - 1) * table[-2 * TableSize] : Lanes.Zero));
                for (int i = 0; i <= firstOrder; i++)
                {
                    if (i > 0)
                    {
                        Raise(table + Position(i - 1, 0), table + Position(i, 0), i - 1, n, b / p, separation, 0.5 / p);
                    }

                    for (int j = 1; j <= secondOrder; j++)
                    {
                        Raise(table + Position(i, j - 1), table + Position(i, j), i + j - 1, n, -a / p, separation, 0.5 / p);
                    }
                }
            }
        }
    }

    /// <summary>Adds the product's Hermite coefficients for a density, or their derivative, to hermite. With chargeOnly, just t = 0.</summary>
    public void AddHermite(CartesianBlock density, Index3 derivative, double factor, bool chargeOnly, Lanes* hermite) =>
        Contract(density, derivative, factor, chargeOnly, hermite, toHermite: true);

    /// <summary>The transpose: adds the matrix elements of Hermite potentials to the block.</summary>
    public void AddCartesian(Lanes* potentials, Index3 derivative, double factor, bool chargeOnly, CartesianBlock matrix) =>
        Contract(matrix, derivative, factor, chargeOnly, potentials, toHermite: false);

    private static int Position(int i, int j) => (i * Powers + j) * HermiteStride;

    // E_t ← E_(t−1)/2p + (P − A) E_t + (t+1) E_(t+1), with P − A = share · separation, differentiated n times by Leibniz's rule.
    private static void Raise(Lanes* from, Lanes* to, int degree, int n, double share, Lanes separation, double halfInverse)
    {
        Lanes distance = share * separation;
        for (int t = 0; t <= degree + 1; t++)
        {
            Lanes value = t > 0 ? halfInverse * from[t - 1] : Lanes.Zero;
            if (t <= degree)
            {
                value += distance * from[t] + (n > 0 ? n * share * from[t - TableSize] : Lanes.Zero);
            }

            to[t] = t < degree ? value + (t + 1) * from[t + 1] : value;
        }
    }

    private static Term[] ListTerms(int first, int second, bool chargeOnly)
    {
        var terms = new List<Term>();
        int cartesian = 0;
        foreach (Index3 i in Monomials.Powers.Slice(Monomials.CountUpTo(first - 1), Monomials.CountOf(first)))
        {
            foreach (Index3 j in Monomials.Powers.Slice(Monomials.CountUpTo(second - 1), Monomials.CountOf(second)))
            {
                foreach (Index3 t in Monomials.Powers[..Monomials.CountUpTo(chargeOnly ? 0 : first + second)])
                {
                    if (t.X <= i.X + j.X && t.Y <= i.Y + j.Y && t.Z <= i.Z + j.Z)
                    {
                        terms.Add(new(cartesian, Monomials.IndexOf(t), Position(i.X, j.X) + t.X, Position(i.Y, j.Y) + t.Y, Position(i.Z, j.Z) + t.Z));
                    }
                }

                cartesian++;
            }
        }

        return [.. terms];
    }

    private Lanes* Table(int axis, int derivative) => _tables + (axis * DerivativeCount + derivative) * TableSize;

    private void Contract(CartesianBlock block, Index3 derivative, double factor, bool chargeOnly, Lanes* hermite, bool toHermite)
    {
        Lanes* x = Table(0, derivative.X), y = Table(1, derivative.Y), z = Table(2, derivative.Z);
        double[] firstCoefficients = _first.Coefficients[_product.First], secondCoefficients = _second.Coefficients[_product.Second];
        for (int a = 0; a < firstCoefficients.Length; a++)
        {
            for (int b = 0; b < secondCoefficients.Length; b++)
            {
                if (firstCoefficients[a] == 0 || secondCoefficients[b] == 0)
                {
                    continue;
                }

                int first = _first.Shells[a].AngularMomentum, second = _second.Shells[b].AngularMomentum;
                Term[] terms = TermLists[2 * (first * Powers + second) + (chargeOnly ? 1 : 0)] ??= ListTerms(first, second, chargeOnly);
                Lanes scale = factor * firstCoefficients[a] * secondCoefficients[b] * Prefactor;
                Lanes* cartesian = block[a, b];
                foreach (ref readonly Term term in terms.AsSpan())
                {
                    Lanes* from = toHermite ? cartesian + term.Cartesian : hermite + term.Hermite, to = toHermite ? hermite + term.Hermite : cartesian + term.Cartesian;
                    *to = Vector.MultiplyAddEstimate(x[term.X] * y[term.Y] * (z[term.Z] * scale), *from, *to);
                }
            }
        }
    }

    private readonly record struct Term(int Cartesian, int Hermite, int X, int Y, int Z);
}
