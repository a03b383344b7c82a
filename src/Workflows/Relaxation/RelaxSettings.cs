using EwaldScf.Numerics;

namespace EwaldScf.Workflows;

/// <summary>What a relaxation may do to the cell.</summary>
internal enum CellFreedom
{
    Free,
    FixedVolume,
    Fixed,
}

/// <summary>In atomic units.</summary>
internal sealed record RelaxSettings
{
    public const double ForceUnit = Units.ElectronVoltPerHartree / Units.AngstromPerBohr;

    public CellFreedom Cell { get; init; }

    public double Pressure { get; init; }

    /// <summary>On the length of any atom's force.</summary>
    public double ForceThreshold { get; init; } = 0.005 / ForceUnit;

    /// <summary>On any element of the stress, less its target.</summary>
    public double StressThreshold { get; init; } = 0.01 / Units.GigapascalPerAtomicUnit;

    /// <summary>How many geometries one run may compute.</summary>
    public int MaximumSteps { get; init; } = 100;

    /// <summary>
    /// An SCF threshold whose noise stays well under these thresholds. 1e-8 Ha suits the default ones,
    /// and the error of a derivative goes as the root of the energy's.
    /// </summary>
    public double NeededConvergence
    {
        get
        {
            var defaults = new RelaxSettings();
            double ratio = Math.Min(ForceThreshold / defaults.ForceThreshold, Cell == CellFreedom.Fixed ? double.PositiveInfinity : StressThreshold / defaults.StressThreshold);
            return Math.Max(1e-11, 1e-8 * ratio * ratio);
        }
    }
}

/// <summary>One computed geometry, at a point of <see cref="CellCoordinates"/>.</summary>
/// <param name="Energy">The free energy.</param>
internal sealed record RelaxStep(double[] Coordinates, double Energy, Vector3D[] Forces, Matrix3 Stress, double Gap, int Iterations);
