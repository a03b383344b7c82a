using EwaldScf.Integrals;

namespace EwaldScf.Scf;

/// <summary>Cheaper stand-ins that steer an SCF. No answer comes from them.</summary>
[Flags]
internal enum Shortcuts
{
    None = 0,
    RoughGrid = 1,
    GaussianModel = 2,
    CoarseMesh = 4,
}

/// <summary>A term's energy and its derivative by the density. The matrices may be the term's own, and are not to be changed.</summary>
/// <param name="Common">Matrices that add to every spin channel.</param>
/// <param name="BySpin">One more for each channel, if the term tells them apart.</param>
internal sealed record TermValue(EnergyParts Energy, IReadOnlyList<RealSpaceMatrix> Common, IReadOnlyList<RealSpaceMatrix>? BySpin = null);

/// <summary>One term of the Kohn–Sham energy.</summary>
internal interface IEnergyTerm
{
    /// <summary>The shortcut that this term can take, if any.</summary>
    Shortcuts Shortcut { get; }

    /// <summary>The name under which its time is counted.</summary>
    string Stage(bool shortcut);

    TermValue Evaluate(SpinDensity density, bool shortcut);

    /// <summary>Adds the derivatives of the energy by positions and strain, at a fixed density matrix.</summary>
    void AddDerivatives(SpinDensity density, EnergyDerivatives derivatives);
}
