using EwaldScf.Integrals;

namespace EwaldScf.Scf;

/// <summary>E = P·T, with T = &lt;μ|−½∇²|ν&gt;.</summary>
internal sealed class KineticTerm(PairList pairs) : IEnergyTerm
{
    private RealSpaceMatrix? _matrix;

    public Shortcuts Shortcut => Shortcuts.None;

    public string Stage(bool shortcut) => "kinetic";

    public TermValue Evaluate(SpinDensity density, bool shortcut)
    {
        _matrix ??= OneElectron.Kinetic(pairs);
        return new(new() { Kinetic = density.Total.Dot(_matrix) }, [_matrix]);
    }

    public void AddDerivatives(SpinDensity density, EnergyDerivatives derivatives) => OneElectron.AddKineticDerivatives(density.Total, derivatives);
}
