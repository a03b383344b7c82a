using System.Numerics;

namespace EwaldScf.Xc;

/// <summary>Correlation energies per volume, with Libxc's parameters.</summary>
internal static class Correlation
{
    // Added to 1 ± ζ, so that the potential of an empty spin channel, which diverges in PBE, stays finite.
    private const double PolarisationFloor = 1e-14;

    // f''(0) of the spin interpolation f(ζ).
    private const double Curvature = 1.7099209341613657;

    /// <param name="polarisation">ζ = (ρ↑ − ρ↓)/ρ, or null for none.</param>
    /// <param name="sigma">|∇ρ|² of the total density.</param>
    public static Dual Energy(FunctionalKind kind, in Dual density, in Dual? polarisation, in Dual sigma)
    {
        Dual radius = Math.Cbrt(3 / (4 * Math.PI)) * density.Power(-1.0 / 3), root = radius.Sqrt();
        Dual local = Uniform(kind, Phase.Paramagnetic, radius, root), phi = 1 + default(Dual);
        if (polarisation is Dual zeta)
        {
            Dual up = (PolarisationFloor + (1 + zeta)).Power(2.0 / 3), down = (PolarisationFloor + (1 + -1 * zeta)).Power(2.0 / 3);
            Dual interpolation = 1 / (2 * Math.Cbrt(2) - 2) * (-2 + (up * up + down * down));
            Dual change = Uniform(kind, Phase.Ferromagnetic, radius, root) - local;
            if (kind != FunctionalKind.LdaPz)
            {
                Dual stiffness = 1 / (kind == FunctionalKind.Lda ? 1.709921 : Curvature) * Uniform(kind, Phase.Stiffness, radius, root);
                Dual square = zeta * zeta;
                change = stiffness + square * square * (change - stiffness);
            }

            local += interpolation * change;
            phi = 0.5 * (up + down);
        }

        return density * (kind.UsesGradient() ? local + GradientCorrection(kind, local, phi, density, radius, sigma) : local);
    }

    // H of Perdew, Burke and Ernzerhof (1996), with t² = σ / (2 φ k_s ρ)² and k_s² = 4 k_F / π.
    private static Dual GradientCorrection(FunctionalKind kind, in Dual local, in Dual phi, in Dual density, in Dual radius, in Dual sigma)
    {
        double gamma = (1 - Math.Log(2)) / (Math.PI * Math.PI), beta = kind == FunctionalKind.PbeSol ? 0.046 : 0.06672455060314922;
        Dual scale = gamma * (phi * phi * phi), weighted = phi * density;
        Dual scaledTSquared = beta / gamma * Math.PI / (16 * Math.Cbrt(9 * Math.PI / 4)) * (sigma * radius / (weighted * weighted));
        Dual aTSquared = scaledTSquared / (-1 + (-1 * (local / scale)).Exp()), numerator = 1 + aTSquared;
        return scale * (1 + scaledTSquared * numerator / (1 + aTSquared * numerator)).Log();
    }

    // The uniform gas's energy per electron, or its spin stiffness, at the Wigner–Seitz radius r_s.
    private static Dual Uniform(FunctionalKind kind, Phase phase, in Dual radius, in Dual root)
    {
        // PBE is built on PW92 with more digits in its amplitudes (Libxc's PW_MOD).
        bool plain = kind == FunctionalKind.Lda;
        return (kind, phase) switch
        {
            (FunctionalKind.LdaPz, Phase.Paramagnetic) => PerdewZunger(radius, root, [-0.1423, 1.0529, 0.3334], [0.0311, -0.048, 0.0020, -0.0116]),
            (FunctionalKind.LdaPz, _) => PerdewZunger(radius, root, [-0.0843, 1.3981, 0.2611], [0.01555, -0.0269, 0.0007, -0.0048]),
            (FunctionalKind.LdaVwn, Phase.Paramagnetic) => VoskoWilkNusair(radius, root, 0.0310907, 3.72744, 12.9352, -0.10498),
            (FunctionalKind.LdaVwn, Phase.Ferromagnetic) => VoskoWilkNusair(radius, root, 0.01554535, 7.06042, 18.0578, -0.325),
            (FunctionalKind.LdaVwn, _) => VoskoWilkNusair(radius, root, -1 / (6 * Math.PI * Math.PI), 1.13107, 13.0045, -0.0047584),
            (_, Phase.Paramagnetic) => PerdewWang(radius, root, plain ? 0.031091 : 0.0310907, 0.21370, [7.5957, 3.5876, 1.6382, 0.49294]),
            (_, Phase.Ferromagnetic) => PerdewWang(radius, root, plain ? 0.015545 : 0.01554535, 0.20548, [14.1189, 6.1977, 3.3662, 0.62517]),
            _ => -1 * PerdewWang(radius, root, plain ? 0.016887 : 0.0168869, 0.11125, [10.357, 3.6231, 0.88026, 0.49671]),
        };
    }

    // Perdew and Wang (1992): −2A (1 + α r_s) ln(1 + 1 / (2A Σ β_i r_s^(i/2))).
    private static Dual PerdewWang(in Dual radius, in Dual root, double amplitude, double alpha, ReadOnlySpan<double> beta)
    {
        Dual series = root * (beta[0] + root * (beta[1] + root * (beta[2] + beta[3] * root)));
        return -2 * amplitude * (1 + alpha * radius) * (1 + 0.5 / amplitude / series).Log();
    }

    // Perdew and Zunger (1981): γ / (1 + β₁ √r_s + β₂ r_s) from r_s = 1 on, and A ln r_s + B + C r_s ln r_s + D r_s below.
    private static Dual PerdewZunger(in Dual radius, in Dual root, ReadOnlySpan<double> dilute, ReadOnlySpan<double> dense) => Dual.Select(
        Vector.GreaterThanOrEqual(radius.Value, Lanes.One),
        dilute[0] / (1 + dilute[1] * root + dilute[2] * radius),
        dense[1] + (dense[0] + dense[2] * radius) * radius.Log() + dense[3] * radius);

    // Vosko, Wilk and Nusair (1980), their fifth form, in x = √r_s and X(x) = x² + b x + c.
    private static Dual VoskoWilkNusair(in Dual radius, in Dual root, double amplitude, double b, double c, double x0)
    {
        double q = Math.Sqrt(4 * c - b * b), ratio = b * x0 / (x0 * x0 + b * x0 + c);
        Dual inverse = 1 / (c + radius + b * root), shifted = -x0 + root, angle = (q / (b + 2 * root)).Atan();
        return amplitude * ((radius * inverse).Log() - ratio * (shifted * shifted * inverse).Log() + 2 * (b - ratio * (b + 2 * x0)) / q * angle);
    }

    private enum Phase
    {
        Paramagnetic,
        Ferromagnetic,
        Stiffness,
    }
}
