using EwaldScf.Crystals;
using EwaldScf.Numerics;
using EwaldScf.Scf;

namespace EwaldScf.Workflows;

/// <param name="Step">The width of a bin, in hartree.</param>
internal sealed record DosSettings(KMesh Mesh, double Step, EnergyWindow Window)
{
    public const double DefaultStep = 0.02 / Units.ElectronVoltPerHartree;

    /// <summary>Three times as dense as the SCF's default.</summary>
    public static KMesh DefaultMesh(Crystal crystal) => KMesh.Default(crystal, 3 * KMesh.DefaultPeriod);
}

/// <summary>One spin channel, by bin, in states per hartree and cell. A lone channel holds both spins.</summary>
/// <param name="Integrated">The states below the middle of each bin.</param>
internal sealed record DosChannel(double[] Total, double[] Integrated, double[][] Projected);

/// <summary>
/// The density of states as means over bins, so that a flat band keeps its weight and sums are exact. The bins cover every band from
/// the deepest core level to the top of the window, but skip the wide empty stretches below the window.
/// </summary>
/// <param name="Reference">The top of the valence band on this mesh, or a metal's Fermi level. It lies between two bins.</param>
/// <param name="Energies">The middles of the bins, in hartree.</param>
internal sealed record DensityOfStates(
    ScfResult Scf, DosSettings Settings, int IrreduciblePoints, double Reference, bool IsMetal, double[] Energies, List<Projection> Projections, DosChannel[] Channels)
{
    /// <summary>The integral up to the reference.</summary>
    public double Electrons => Channels.Sum(channel => channel.Total.Where((_, bin) => Energies[bin] < Reference).Sum()) * Settings.Step;

    /// <summary>In states per hartree and cell, over all channels; 0 with a gap.</summary>
    public double AtFermiLevel => IsMetal ? Channels.Sum(channel => channel.Total.Where((_, bin) => Math.Abs(Energies[bin] - Reference) < Settings.Step).Sum()) / 2 : 0;

    public static DensityOfStates Of(ScfResult scf, DosSettings settings, CancellationToken cancellation = default)
    {
        var bands = new MeshBands(scf, settings.Mesh, cancellation);
        (double reference, bool isMetal) = FindReference(scf, bands);
        double step = settings.Step;
        int Bin(double energy) => (int)Math.Floor((energy - reference) / step);
        int first = Bin(reference + Math.Min(settings.Window.Low, -step)), last = Bin(reference + Math.Max(settings.Window.High, step));
        var bins = new SortedSet<int>(Enumerable.Range(first, last - first + 1));
        foreach ((double bottom, double top) in bands.Ranges.SelectMany(channel => channel).Where(range => Bin(range.Bottom) - 2 < first))
        {
            // An empty bin on each side lets the trapezoid rule integrate the table.
            bins.UnionWith(Enumerable.Range(Bin(bottom) - 2, Math.Min(Bin(top) + 1, first) - Bin(bottom) + 3));
        }

        double[] tops = [.. bins.Select(bin => reference + (bin + 1) * step)];
        DosChannel Channel(int spin)
        {
            (double[] total, double[][] projected) = bands.Count(spin, tops, cancellation);
            double below = 0;
            double[] PerHartree(double[] counts) => Array.ConvertAll(counts, count => count / step);
            return new(PerHartree(total), Array.ConvertAll(total, count => (below += count) - count / 2), Array.ConvertAll(projected, PerHartree));
        }

        return new(scf, settings, bands.IrreduciblePoints, reference, isMetal, Array.ConvertAll(tops, top => top - step / 2), bands.Projections, [.. Enumerable.Range(0, scf.Fock.Count).Select(Channel)]);
    }

    private static (double Level, bool IsMetal) FindReference(ScfResult scf, MeshBands bands)
    {
        // With whole bands filled and a gap above them, that gap follows the n-th lowest band of all channels.
        (double Bottom, double Top)[] ranges = [.. bands.Ranges.SelectMany(channel => channel).OrderBy(range => range.Top)];
        double electrons = scf.Summary.Electrons, filled = electrons * bands.Ranges.Length / 2;
        int count = (int)Math.Round(filled);
        if (count > 0 && Math.Abs(filled - count) < 1e-9 && ranges.Skip(count).All(range => range.Bottom > ranges[count - 1].Top + 1e-6))
        {
            // A hair above the top, so that a flat band there counts as filled.
            return (ranges[count - 1].Top + 1e-10, false);
        }

        double low = ranges.Min(range => range.Bottom), high = ranges[^1].Top;
        while (high - low > 1e-10)
        {
            double middle = (low + high) / 2;
            (low, high) = bands.StatesBelow(middle) < electrons ? (middle, high) : (low, middle);
        }

        return (high, true);
    }
}
