using EwaldScf.Integrals;

namespace EwaldScf.Scf;

/// <summary>A density matrix by spin channel. The channels sum to the total, so a single one holds both spins.</summary>
internal sealed class SpinDensity(IReadOnlyList<RealSpaceMatrix> channels)
{
    public IReadOnlyList<RealSpaceMatrix> Channels { get; } = channels;

    public RealSpaceMatrix Total => field ??= Channels.Count == 1 ? Channels[0] : Channels[0].Clone().Add(Channels[1]);
}
