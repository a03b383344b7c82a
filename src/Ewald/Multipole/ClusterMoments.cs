using System.Numerics;
using System.Numerics.Tensors;
using EwaldScf.Integrals;
using EwaldScf.Numerics;

namespace EwaldScf.Ewald;

/// <summary>The multipole moments and the spheropole of a cluster, about its centre.</summary>
internal sealed unsafe class ClusterMoments
{
    public ClusterMoments(SourceCluster cluster, int order)
    {
        int computed = Math.Max(order, 2), count = Monomials.CountUpTo(computed);
        Memory<double> memory = Simd.AllocateAligned(2 * count * Lanes.Count);
        Lanes* sums = (Lanes*)memory.Address(), powers = sums + count;
        Lanes widths = Lanes.Zero;
        foreach (SourceRun run in cluster.Runs)
        {
            Lanes* block = cluster.FirstBlock(run);
            for (int index = 0; index < run.BlockCount; index++, block += run.BlockSize)
            {
                AddBlock(block, run.Order, computed, powers, sums);
                widths += block[SourceCluster.Coefficients] * block[SourceCluster.InverseExponent];
            }
        }

        var cartesian = new double[count];
        for (int index = 0; index < count; index++)
        {
            Index3 t = Monomials.Powers[index];
            cartesian[index] = ((t.X + t.Y + t.Z) % 2 == 0 ? 1 : -1) * Vector.Sum(sums[index]);
        }

        GC.KeepAlive(cluster);
        GC.KeepAlive(memory);
        // A Gaussian adds <r²> = 3/2q to the second moment of its centre.
        Spheropole = 2 * (cartesian[Monomials.IndexOf(2, 0, 0)] + cartesian[Monomials.IndexOf(0, 2, 0)] + cartesian[Monomials.IndexOf(0, 0, 2)]) + 1.5 * Vector.Sum(widths);
        Multipoles = new double[Monomials.CountUpTo(order)];
        Sizes = new double[order + 1];
        Span<double> moments = stackalloc double[2 * order + 1];
        for (int l = 0; l <= order; l++)
        {
            PointMultipoles.MomentsOf(l, cartesian, moments);
            PointMultipoles.AddCoefficients(l, moments, Multipoles);
            Sizes[l] = TensorPrimitives.Norm<double>(moments[..(2 * l + 1)]);
        }
    }

    /// <summary>The Hermite coefficients of the point multipoles.</summary>
    public double[] Multipoles { get; }

    /// <summary>By l, √Σ_m η_lm²: that degree's potential is at most this over R^(l+1).</summary>
    public double[] Sizes { get; }

    /// <summary>∫ρ r².</summary>
    public double Spheropole { get; }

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
}
