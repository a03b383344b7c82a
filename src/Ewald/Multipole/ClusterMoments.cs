using System.Numerics;
using System.Numerics.Tensors;
using EwaldScf.Integrals;
using EwaldScf.Numerics;

namespace EwaldScf.Ewald;

/// <summary>
/// The moments of a cluster about its centre, as the Hermite coefficients of point multipoles. They are also kept for the heavier
/// part of the cluster at each step of weight: a site that is screened out of a direct sum must leave the model too,
/// or its charge would stay behind there, and such errors add up coherently.
/// </summary>
internal sealed unsafe class ClusterMoments
{
    // Step s holds the blocks with log(weight) ≥ LogHeaviest − s.
    private const int LogHeaviest = 4, StepCount = 44;

    private readonly double[][] _heavier = new double[StepCount][];

    /// <param name="modelOrder">The order of the parts by weight.</param>
    /// <param name="order">The order of the whole, no less.</param>
    public ClusterMoments(SourceCluster cluster, int modelOrder, int order)
    {
        int computed = Math.Max(order, 2), count = Monomials.CountUpTo(computed);
        Memory<double> memory = Simd.AllocateAligned(2 * count * Lanes.Count);
        Lanes* sums = (Lanes*)memory.Address(), powers = sums + count;
        Lanes widths = Lanes.Zero;
        var done = new int[cluster.Runs.Length];
        var cartesian = new double[count];
        for (int step = 0; step < StepCount; step++)
        {
            bool changed = step == 0;
            for (int index = 0; index < done.Length; index++)
            {
                SourceRun run = cluster.Runs[index];
                Lanes* block = cluster.FirstBlock(run) + done[index] * run.BlockSize;
                for (; done[index] < run.BlockCount && *(double*)(block + SourceCluster.LogWeight) >= LogHeaviest - step; done[index]++, block += run.BlockSize)
                {
                    AddBlock(block, run.Order, computed, powers, sums);
                    widths += block[SourceCluster.Coefficients] * block[SourceCluster.InverseExponent];
                    changed = true;
                }
            }

            _heavier[step] = changed ? Traceless(sums, cartesian, modelOrder, null) : _heavier[step - 1];
        }

        Sizes = new double[computed + 1];
        Multipoles = Traceless(sums, cartesian, computed, Sizes)[..Monomials.CountUpTo(order)];
        // A Gaussian adds <r²> = 3/2q to the second moment of its centre.
        Spheropole = 2 * (cartesian[Monomials.IndexOf(2, 0, 0)] + cartesian[Monomials.IndexOf(0, 2, 0)] + cartesian[Monomials.IndexOf(0, 0, 2)]) + 1.5 * Vector.Sum(widths);
        GC.KeepAlive(memory);
    }

    public double[] Multipoles { get; }

    /// <summary>By l, √Σ_m η_lm²: that degree's potential is at most this over R^(l+1).</summary>
    public double[] Sizes { get; }

    /// <summary>∫ρ r².</summary>
    public double Spheropole { get; }

    /// <summary>Rounds a limit on log(weight) down to a step.</summary>
    public static int RoundLimit(double logLimit) => (int)Math.Clamp(Math.Floor(logLimit), LogHeaviest - StepCount + 1, LogHeaviest);

    /// <summary>The model of the blocks that a direct sum with this rounded limit takes.</summary>
    public double[] ModelAbove(int logLimit) => _heavier[LogHeaviest - logLimit];

    // Moving a point site by X multiplies its polynomial c(k) by exp(k·X). A Gaussian has the harmonic moments of its centre.
    // The block's coefficients carry (−1)^|u|, so with −X the sums carry (−1)^degree.
    private static void AddBlock(Lanes* block, int blockOrder, int order, Lanes* powers, Lanes* sums)
    {
        ReadOnlySpan<Index3> triples = Monomials.Powers;
        int count = Monomials.CountUpTo(order), highest = Math.Min(blockOrder, order);
        powers[0] = Lanes.One;
        for (int index = 1; index < count; index++)
        {
            Index3 t = triples[index];
            int axis = t.X > 0 ? 0 : t.Y > 0 ? 1 : 2;
            powers[index] = powers[Monomials.IndexOf(t - Monomials.Step(axis))] * block[axis] * (-1.0 / t[axis]);
        }

        int[] indices = HermiteKernels.SumIndices(highest, order);
        for (int u = 0; u < Monomials.CountUpTo(highest); u++)
        {
            Lanes coefficient = block[SourceCluster.Coefficients + u];
            ReadOnlySpan<int> targets = indices.AsSpan(u * count, Monomials.CountUpTo(order - triples[u].X - triples[u].Y - triples[u].Z));
            for (int j = 0; j < targets.Length; j++)
            {
                sums[targets[j]] = Vector.MultiplyAddEstimate(coefficient, powers[j], sums[targets[j]]);
            }
        }
    }

    private static double[] Traceless(Lanes* sums, double[] cartesian, int order, double[]? sizes)
    {
        var coefficients = new double[Monomials.CountUpTo(order)];
        Span<double> moments = stackalloc double[2 * order + 1];
        for (int l = 0; l <= order; l++)
        {
            for (int index = Monomials.CountUpTo(l - 1); index < Monomials.CountUpTo(l); index++)
            {
                cartesian[index] = (l % 2 == 0 ? 1 : -1) * Vector.Sum(sums[index]);
            }

            PointMultipoles.MomentsOf(l, cartesian, moments);
            PointMultipoles.AddCoefficients(l, moments, coefficients);
            sizes?[l] = TensorPrimitives.Norm<double>(moments[..(2 * l + 1)]);
        }

        return coefficients;
    }
}
