namespace EwaldScf.Integrals;

/// <summary>
/// The effective core potentials of a crystal: around each such atom, V = V_local(r) + Σ_λμ |Y_λμ⟩ V_λ(r) ⟨Y_λμ|.
/// Without any, the matrix is zero.
/// </summary>
internal sealed class EcpOperator(PairList pairs)
{
    private readonly SemilocalEcp _semilocal = new(pairs);

    public RealSpaceMatrix Matrix => field ??= LocalEcp.Of(pairs) is { } local ? _semilocal.Matrix().Add(local.Matrix()) : _semilocal.Matrix();

    /// <summary>Adds the derivatives of density · <see cref="Matrix"/>.</summary>
    public void AddDerivatives(RealSpaceMatrix totalDensity, EnergyDerivatives derivatives)
    {
        _semilocal.AddDerivatives(totalDensity, derivatives);
        LocalEcp.Of(pairs)?.AddDerivatives(totalDensity, derivatives);
    }
}
