using EwaldScf.Crystals;
using EwaldScf.Numerics;
using EwaldScf.Scf;

namespace EwaldScf.Workflows;

/// <summary>So many volumes, evenly from 1 − Range to 1 + Range times the given one.</summary>
/// <param name="Relaxation">How atoms and shape relax at each volume; null if the crystal is only scaled.</param>
internal sealed record ScanSettings(int Points = 7, double Range = 0.1, RelaxSettings? Relaxation = null);

/// <summary>Computes the energy at each volume, from the middle outward, each starting from its neighbour.</summary>
internal static class VolumeScan
{
    /// <param name="obtain">Given a volume's scaled problem and the way to compute it, returns its point: computed, or found among saved ones.</param>
    public static EnergyCurve Run(Problem problem, ScanSettings settings, ScfOptions options, Func<Problem, Func<VolumePoint>, VolumePoint> obtain)
    {
        problem = SmoothEnergy.For(problem, options.Observer);
        bool hasFreedom = new Relaxation(problem, new() { Cell = CellFreedom.FixedVolume }).Coordinates.HasFreedom;
        if (hasFreedom && settings.Relaxation is null)
        {
            options.Observer.Warn(
                "This crystal has a shape or atomic positions that its symmetry does not fix. They are scaled, not relaxed, so the bulk modulus " +
                "is an upper bound. Add --relax to relax them at each volume.");
        }

        if (problem.Charge != 0)
        {
            options.Observer.Warn("The energy of a charged cell depends on the zero of the potential, so its equation of state is not physical.");
        }

        var points = new List<VolumePoint>();
        int middle = settings.Points / 2;
        DensitySnapshot? first = null, latest = null;
        foreach (int index in Enumerable.Range(middle, settings.Points - middle).Concat(Enumerable.Range(0, middle).Reverse()))
        {
            double volume = problem.Crystal.Lattice.Volume * (1 + settings.Range * (2.0 * index / (settings.Points - 1) - 1));
            Crystal Scaled(Crystal crystal) => crystal.Deformed(Math.Cbrt(volume / crystal.Lattice.Volume) * Matrix3.Identity);
            latest = index == middle - 1 ? first : latest;
            Problem scaled = problem with { Crystal = Scaled(problem.Crystal) };
            points.Add(obtain(scaled, () =>
            {
                (VolumePoint point, DensitySnapshot snapshot) = Compute(scaled, hasFreedom ? settings.Relaxation : null, options with { Start = latest });
                latest = point.Converged ? snapshot : latest;
                first = index == middle ? latest : first;
                return point;
            }));
        }

        return new(points);
    }

    private static (VolumePoint, DensitySnapshot) Compute(Problem problem, RelaxSettings? relax, ScfOptions options)
    {
        RelaxOutcome? outcome = relax is null ? null : new Relaxation(problem, relax with { Cell = CellFreedom.FixedVolume, Pressure = 0 }).Run(options);
        ScfResult result = outcome?.Result ?? ScfSolver.Solve(problem, options);
        return (
            new(
                problem.Crystal.Lattice.Volume, result.FreeEnergy, result.Gap, result.MagneticMoment, result.Smearing?.Width ?? 0,
                outcome?.Steps.Sum(step => step.Iterations) ?? result.Iterations, result.Converged && outcome is null or { End: RelaxEnd.Converged }),
            result.Snapshot);
    }
}
