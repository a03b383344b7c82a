using EwaldScf.Integrals;

namespace EwaldScf.Scf;

/// <summary>E = P·V, with V the effective core potentials of all atom images.</summary>
internal sealed class CorePotentialTerm(PairList pairs) : IEnergyTerm
{
    private EcpOperator Operator => field ??= new(pairs);

    public Shortcuts Shortcut => Shortcuts.None;

    public string Stage(bool shortcut) => "ecp";

    public TermValue Evaluate(SpinDensity density, bool shortcut) => new(new() { Ecp = density.Total.Dot(Operator.Matrix) }, [Operator.Matrix]);

    public void AddDerivatives(SpinDensity density, EnergyDerivatives derivatives) => Operator.AddDerivatives(density.Total, derivatives);
}
