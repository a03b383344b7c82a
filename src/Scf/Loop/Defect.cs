namespace EwaldScf.Scf;

/// <summary>
/// What the shortcuts got wrong at one input: D = F_exact − F_cheap. The cheap map plus D equals the exact one there and has nearly
/// its slope, so its fixed point is far closer to the true one. Its energy is E_cheap + D·P, plus a constant that matches the exact one.
/// </summary>
internal sealed class Defect
{
    private readonly FockPacking _packing;
    private readonly double _offset;

    public Defect(ScfStep exact, ScfStep cheap, FockPacking packing)
    {
        _packing = packing;
        Packed = [.. exact.Output.Fock.Zip(cheap.Output.Fock, (a, b) => Elementwise.Sum((1, packing.Pack(a)), (-1, packing.Pack(b))))];
        _offset = exact.FreeEnergy - cheap.FreeEnergy - Coupling(cheap);
    }

    /// <summary>D, by spin channel.</summary>
    public double[][] Packed { get; }

    public double CorrectedEnergy(ScfStep cheap) => cheap.FreeEnergy + Coupling(cheap) + _offset;

    private double Coupling(ScfStep step) => Packed.Zip(step.States.Density.Channels, (packed, density) => _packing.Unpack(packed).Dot(density)).Sum();
}
