namespace EwaldScf.Xc;

/// <summary>Exchange energies per volume of an unpolarised density ρ with σ = |∇ρ|².</summary>
internal static class Exchange
{
    private const double Kappa = 0.804;

    public static Dual Energy(FunctionalKind kind, in Dual density, in Dual sigma)
    {
        Dual fourThirds = density.Power(4.0 / 3);
        Dual slater = -0.75 * Math.Cbrt(3 / Math.PI) * fourThirds;
        if (!kind.UsesGradient())
        {
            return slater;
        }

        // Perdew, Burke and Ernzerhof (1996): F = 1 + κ − κ² / (κ + μ s²), with s = |∇ρ| / (2 (3π²)^(1/3) ρ^(4/3)).
        double mu = kind == FunctionalKind.PbeSol ? 10.0 / 81 : 0.2195149727645171;
        Dual muSSquared = mu / (4 * Math.Cbrt(9 * Math.Pow(Math.PI, 4))) * (sigma / (fourThirds * fourThirds));
        return slater * (1 + Kappa + -Kappa * Kappa / (Kappa + muSSquared));
    }
}
