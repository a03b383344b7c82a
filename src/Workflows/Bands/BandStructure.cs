using EwaldScf.Crystals;
using EwaldScf.Numerics;
using EwaldScf.Scf;

namespace EwaldScf.Workflows;

/// <summary>The range of a plot, in hartree from the top of the valence band or the Fermi level.</summary>
internal readonly record struct EnergyWindow(double Low, double High)
{
    public static EnergyWindow Default => new(-14 / Units.ElectronVoltPerHartree, 10 / Units.ElectronVoltPerHartree);
}

/// <param name="Points">About how many k-points the path gets.</param>
internal sealed record BandSettings(BrillouinZone Zone, BandPath Path, int Points, EnergyWindow Window)
{
    public const int DefaultPoints = 200;
}

/// <summary>The band edges over the whole zone. Each place is where on the path the point lies, or null if it is off it.</summary>
/// <param name="DirectGap">The smallest gap at one k-point, in hartree.</param>
internal sealed record ZoneEdges(BandEdge Valence, string? ValencePlace, BandEdge Conduction, string? ConductionPlace, double DirectGap, string? DirectPlace)
{
    public double Gap => Conduction.Level - Valence.Level;

    /// <summary>To 0.1 meV.</summary>
    public bool IsDirect => DirectGap - Gap < 1e-4 / Units.ElectronVoltPerHartree;
}

/// <summary>The levels of a finished SCF along a path, and its true band edges.</summary>
/// <param name="Levels">By spin channel, point and band, in hartree. Every point has the same number of bands.</param>
/// <param name="Edges">Null for a metal.</param>
internal sealed record BandStructure(ScfResult Scf, BandSettings Settings, List<PathPoint> Points, double[][][] Levels, ZoneEdges? Edges, List<string> Warnings)
{
    /// <summary>The zero of the plot.</summary>
    public double Reference => Edges?.Valence.Level ?? Scf.FermiLevel;

    public static BandStructure Of(ScfResult scf, BandSettings settings, CancellationToken cancellation = default)
    {
        var solver = new BandSolver(scf);
        List<ZoneSample> Solve(IReadOnlyList<Vector3D> points)
        {
            double[][][] levels = solver.Levels(points, cancellation);
            return [.. points.Select((k, index) => new ZoneSample(k, Array.ConvertAll(levels, channel => channel[index])))];
        }

        List<PathPoint> points = settings.Path.Sample(settings.Points);
        List<ZoneSample> samples = Solve(points.ConvertAll(point => point.Position));
        int bands = samples.Min(sample => sample.Levels.Min(channel => channel.Length));
        double[][][] levels = [.. Enumerable.Range(0, scf.Fock.Count).Select(spin => samples.Select(sample => sample.Levels[spin][..bands]).ToArray())];
        ZoneEdges? edges = scf.Edges is null ? null : FindEdges(scf, settings, samples, Solve);
        List<string> warnings = [];
        if (edges is { Gap: < -1e-5 })
        {
            warnings.Add(
                $"The valence and conduction bands overlap by {-edges.Gap * Units.ElectronVoltPerHartree:F3} eV between the points of the SCF's mesh, " +
                "so this is a metal that the SCF took for an insulator. Use a denser 'kmesh' and 'smearing'.");
            edges = null;
        }

        return new(scf, settings, points, levels, edges, warnings);
    }

    private static ZoneEdges FindEdges(ScfResult scf, BandSettings settings, List<ZoneSample> path, Func<IReadOnlyList<Vector3D>, List<ZoneSample>> solve)
    {
        // Each channel is filled to its own Fermi level, but any level in the common gap tells its filled bands from its empty ones.
        Lattice lattice = scf.Problem.Crystal.Lattice;
        BandEdges onMesh = scf.Edges!;
        List<ZoneSample> meshEdges = solve([lattice.Reciprocal.ToCartesian(onMesh.Valence.K), lattice.Reciprocal.ToCartesian(onMesh.Conduction.K)]);
        int[] filled = Array.ConvertAll(meshEdges[0].Levels, channel => channel.Count(level => level < onMesh.Valence.Level + onMesh.Gap / 2));
        double Level(ZoneSample sample, int spin, int band) => band < 0 ? double.NegativeInfinity : band < sample.Levels[spin].Length ? sample.Levels[spin][band] : double.PositiveInfinity;
        int ValenceSpin(ZoneSample sample) => Level(sample, filled.Length - 1, filled[^1] - 1) > Level(sample, 0, filled[0] - 1) + 1e-9 ? 1 : 0;
        int ConductionSpin(ZoneSample sample) => Level(sample, filled.Length - 1, filled[^1]) < Level(sample, 0, filled[0]) - 1e-9 ? 1 : 0;
        double Valence(ZoneSample sample) => Level(sample, ValenceSpin(sample), filled[ValenceSpin(sample)] - 1);
        double Conduction(ZoneSample sample) => Level(sample, ConductionSpin(sample), filled[ConductionSpin(sample)]);

        // A path misses most of the zone, so a coarse mesh joins it.
        var coarse = new IrreducibleMesh(KMesh.Default(scf.Problem.Crystal), lattice, scf.Pairs.Symmetry);
        List<ZoneSample> samples = [.. path, .. meshEdges, .. solve(Array.ConvertAll(coarse.Points, point => point.Position))];
        var search = new ZoneSearch(solve, Math.Cbrt(lattice.Reciprocal.Volume));
        ZoneSample top = search.Minimise(sample => -Valence(sample), samples), bottom = search.Minimise(Conduction, samples);
        double Direct(ZoneSample sample) => Conduction(sample) - Valence(sample);
        ZoneSample narrowest = Direct(top) - (Conduction(bottom) - Valence(top)) < 1e-8 ? top : search.Minimise(Direct, [top, bottom, .. samples]);

        string? Place(ZoneSample sample) => settings.Path.Locate(sample.K, settings.Zone.Rotations, lattice.Reciprocal);
        BandEdge Edge(ZoneSample sample, int spin, int band) => new(sample.Levels[spin][band], lattice.Reciprocal.ToFractional(sample.K), spin, band);
        return new(
            Edge(top, ValenceSpin(top), filled[ValenceSpin(top)] - 1), Place(top),
            Edge(bottom, ConductionSpin(bottom), filled[ConductionSpin(bottom)]), Place(bottom),
            Direct(narrowest), Place(narrowest));
    }
}
