using System.Numerics.Tensors;

namespace EwaldScf.Integrals;

/// <summary>
/// M[g]_μν = &lt;μ in cell 0|M|ν in cell g&gt;, as one row-major block per pair of a <see cref="PairList"/>, and M(k) = Σ_g M[g] e^{ik·g}.
/// Elements of shell pairs that the tolerance drops are zero: see <see cref="Truncate"/>.
/// </summary>
internal sealed class RealSpaceMatrix(PairList pairs, double[] values)
{
    public RealSpaceMatrix(PairList pairs)
        : this(pairs, new double[pairs.ElementCount])
    {
    }

    public PairList Pairs { get; } = pairs;

    public double[] Values { get; } = values;

    public Span<double> Block(int pair) => Values.AsSpan(Pairs[pair].Offset, Pairs[pair].Size);

    public RealSpaceMatrix Clone() => new(Pairs, (double[])Values.Clone());

    /// <summary>Adds factor · other, in place.</summary>
    public RealSpaceMatrix Add(RealSpaceMatrix other, double factor = 1)
    {
        TensorPrimitives.MultiplyAdd(other.Values, factor, Values, Values);
        return this;
    }

    /// <summary>Multiplies by a factor, in place.</summary>
    public RealSpaceMatrix Scale(double factor)
    {
        TensorPrimitives.Multiply(Values, factor, Values);
        return this;
    }

    /// <summary>Σ_g Σ_μν of the product of the elements, over the whole matrices: an energy per cell when one is a density.</summary>
    public double Dot(RealSpaceMatrix other)
    {
        double sum = 0;
        for (int pair = 0; pair < Pairs.Count; pair++)
        {
            sum += Pairs[pair].Occurrences * TensorPrimitives.Dot<double>(Block(pair), other.Block(pair));
        }

        return sum;
    }

    /// <summary>Zeroes, in place, the shell pairs that the tolerance drops from the kept blocks.</summary>
    public RealSpaceMatrix Truncate()
    {
        var ranges = new Dictionary<(Species, Species), double[]>();
        for (int index = 0; index < Pairs.Count; index++)
        {
            ref readonly AtomPair pair = ref Pairs[index];
            Species first = Pairs.AtomSpecies[pair.First], second = Pairs.AtomSpecies[pair.Second];
            if (!ranges.TryGetValue((first, second), out double[]? range))
            {
                ranges[(first, second)] = range = RangesByElement(first, second);
            }

            Span<double> block = Block(index);
            double distanceSquared = pair.Separation.LengthSquared;
            for (int element = 0; element < block.Length; element++)
            {
                block[element] = distanceSquared <= range[element] ? block[element] : 0;
            }
        }

        return this;
    }

    private double[] RangesByElement(Species first, Species second)
    {
        static IEnumerable<double> Exponents(Species species) =>
            species.Shells.SelectMany(shell => Enumerable.Repeat(shell.SmallestExponent, shell.FunctionCount));
        return [.. Exponents(first).SelectMany(a => Exponents(second).Select(b => Pairs.RangeSquared(a, b)))];
    }
}
