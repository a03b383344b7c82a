using System.Numerics;
using EwaldScf.Numerics;

namespace EwaldScf.Integrals;

/// <summary>A share of one site of a distribution, as a member of a cluster.</summary>
/// <param name="Shift">From the cluster's centre to the site.</param>
/// <param name="LogWeight">The logarithm of the share's size, for screening.</param>
internal readonly record struct SourceEntry(ChargeDistribution Distribution, int Site, Vector3D Shift, double Share, double LogWeight);

/// <summary>The blocks of one Hermite order in a cluster, heaviest first.</summary>
internal readonly record struct SourceRun(int Order, int Start, int BlockCount)
{
    public int BlockSize => SourceCluster.Coefficients + Monomials.CountUpTo(Order);
}

/// <summary>
/// Sites around one centre, packed for SIMD. A block holds one site per lane: x, y, z, 1/q, the logarithm of its weight,
/// and the coefficients (−1)^|u| c_u. That sign turns derivatives by the source's centre into derivatives by the target's.
/// </summary>
internal sealed unsafe class SourceCluster
{
    public const int InverseExponent = 3, LogWeight = 4, Coefficients = 5;

    private const double EnvelopeStep = 0.25;

    private readonly Memory<double> _memory;

    public SourceCluster(ReadOnlySpan<SourceEntry> entries)
    {
        var keys = new double[entries.Length];
        var sorted = new int[entries.Length];
        var counts = new int[Monomials.MaximumDegree + 1];
        for (int index = 0; index < entries.Length; index++)
        {
            int order = entries[index].Distribution.Sites.Orders[entries[index].Site];
            (keys[index], sorted[index]) = (1e4 * order - entries[index].LogWeight, index);
            counts[order]++;
        }

        Array.Sort(keys, sorted);
        var runs = new List<SourceRun>();
        int size = 0;
        for (int order = 0; order < counts.Length; order++)
        {
            if (counts[order] > 0)
            {
                runs.Add(new(order, size, Simd.Pad(counts[order]) / Lanes.Count));
                size += runs[^1].BlockCount * runs[^1].BlockSize;
            }
        }

        Runs = [.. runs];
        _memory = Simd.AllocateAligned(size * Lanes.Count);
        int first = 0;
        foreach (SourceRun run in Runs)
        {
            for (int slot = 0, count = counts[run.Order]; slot < Simd.Pad(count); slot++)
            {
                // Spare lanes repeat the last site, without charge.
                SourceEntry entry = entries[sorted[first + Math.Min(slot, count - 1)]];
                Pack(slot < count ? entry : entry with { Share = 0 }, run.Order, (double*)(FirstBlock(run) + slot / Lanes.Count * run.BlockSize) + slot % Lanes.Count);
            }

            first += counts[run.Order];
        }
    }

    public SourceRun[] Runs { get; }

    /// <summary>The distance from the centre at which an <see cref="Envelope"/> has fallen below a logarithm.</summary>
    public static double Reach(double[] envelope, double logLimit)
    {
        int step = 0;
        while (step < envelope.Length && envelope[step] >= logLimit)
        {
            step++;
        }

        return step * EnvelopeStep;
    }

    /// <summary>Whether an <see cref="Envelope"/> still exceeds a logarithm at a distance.</summary>
    public static bool Reaches(double[] envelope, double distance, double logLimit) =>
        distance < envelope.Length * EnvelopeStep && envelope[(int)(distance / EnvelopeStep)] >= logLimit;

    public Lanes* FirstBlock(SourceRun run) => (Lanes*)_memory.Address() + run.Start;

    /// <summary>
    /// By distance R from the centre, the largest of log(weight) − α (R − |shift|)², with 1/α = 1/q + extraInverse:
    /// how far the sites overlap a Gaussian there. It ends where that falls below the floor.
    /// </summary>
    public double[] Envelope(double extraInverse, double floor)
    {
        var envelope = new List<Lanes>();
        foreach (SourceRun run in Runs)
        {
            Lanes* block = FirstBlock(run);
            for (int index = 0; index < run.BlockCount; index++, block += run.BlockSize)
            {
                Lanes shift = Vector.SquareRoot(block[0] * block[0] + block[1] * block[1] + block[2] * block[2]);
                Lanes alpha = Lanes.One / (block[InverseExponent] + new Lanes(extraInverse));
                for (int step = 0; ; step++)
                {
                    Lanes gap = Vector.MaxNative(new Lanes(step * EnvelopeStep) - shift, Lanes.Zero), value = block[LogWeight] - alpha * gap * gap;
                    if (!Vector.GreaterThanAny(value, new Lanes(floor)))
                    {
                        break;
                    }

                    if (step == envelope.Count)
                    {
                        envelope.Add(value);
                    }

                    envelope[step] = Vector.MaxNative(envelope[step], value);
                }
            }
        }

        var largest = new double[envelope.Count];
        for (int step = 0; step < largest.Length; step++)
        {
            largest[step] = floor;
            for (int lane = 0; lane < Lanes.Count; lane++)
            {
                largest[step] = Math.Max(largest[step], envelope[step][lane]);
            }
        }

        return largest;
    }

    private static void Pack(in SourceEntry entry, int order, double* lane)
    {
        (lane[0], lane[Lanes.Count], lane[2 * Lanes.Count]) = entry.Shift;
        lane[InverseExponent * Lanes.Count] = entry.Distribution.Sites.Sites[entry.Site].InverseExponent;
        lane[LogWeight * Lanes.Count] = entry.LogWeight;
        ReadOnlySpan<double> coefficients = entry.Distribution.Of(entry.Site);
        double factor = entry.Share;
        for (int degree = 0, index = 0; degree <= order; degree++, factor = -factor)
        {
            for (int end = Monomials.CountUpTo(degree); index < end; index++)
            {
                lane[(Coefficients + index) * Lanes.Count] = factor * coefficients[index];
            }
        }
    }
}
