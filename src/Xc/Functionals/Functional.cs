using System.Numerics;

namespace EwaldScf.Xc;

/// <summary>A density and its gradient, or the derivatives of an energy density by those four, one point in each SIMD lane.</summary>
internal readonly record struct Field(Lanes Value, Lanes X, Lanes Y, Lanes Z)
{
    public Lanes GradientSquared => X * X + Y * Y + Z * Z;

    public static Field operator +(in Field a, in Field b) => new(a.Value + b.Value, a.X + b.X, a.Y + b.Y, a.Z + b.Z);

    public static Field operator -(in Field a, in Field b) => new(a.Value - b.Value, a.X - b.X, a.Y - b.Y, a.Z - b.Z);

    public static Field operator *(Lanes factor, in Field a) => new(factor * a.Value, factor * a.X, factor * a.Y, factor * a.Z);

    public Lanes Dot(in Field other) => Value * other.Value + X * other.X + Y * other.Y + Z * other.Z;
}

/// <summary>The exchange–correlation energy per volume e(ρ, ∇ρ), and its derivatives.</summary>
internal static class Functional
{
    // Thinner densities count as none. Their energy per volume is below 1e-18.
    private const double SmallestDensity = 1e-14;

    public static bool UsesGradient(this FunctionalKind kind) => kind is FunctionalKind.Pbe or FunctionalKind.PbeSol;

    /// <summary>For one total density, or for up and down.</summary>
    public static Lanes Evaluate(FunctionalKind kind, ReadOnlySpan<Field> densities, Span<Field> potentials)
    {
        if (densities.Length == 1)
        {
            Dual density = Dual.First(AtLeastSmallest(densities[0].Value)), sigma = Dual.Third(densities[0].GradientSquared);
            Dual both = WherePresent(densities[0].Value, Exchange.Energy(kind, density, sigma) + Correlation.Energy(kind, density, null, sigma));
            potentials[0] = Potential(both.ByFirst, both.ByThird, densities[0]);
            return both.Value;
        }

        Field total = densities[0] + densities[1];
        Dual up = Dual.First(AtLeastSmallest(densities[0].Value)), down = Dual.Second(AtLeastSmallest(densities[1].Value)), sum = up + down;
        Dual correlation = WherePresent(total.Value, Correlation.Energy(kind, sum, Polarisation(up, down, sum), Dual.Third(total.GradientSquared)));
        Lanes energy = correlation.Value;
        for (int spin = 0; spin < 2; spin++)
        {
            // E_x[ρ↑, ρ↓] = ½ E_x[2ρ↑] + ½ E_x[2ρ↓]
            Field own = densities[spin];
            Dual exchange = WherePresent(own.Value, 0.5 * Exchange.Energy(kind, 2 * Dual.First(AtLeastSmallest(own.Value)), 4 * Dual.Third(own.GradientSquared)));
            energy += exchange.Value;
            potentials[spin] = Potential(exchange.ByFirst, exchange.ByThird, own)
                + Potential(spin == 0 ? correlation.ByFirst : correlation.BySecond, correlation.ByThird, total);
        }

        return energy;
    }

    /// <summary>For an unpolarised density that varies along one coordinate, as in a spherical atom: e, ∂e/∂ρ and ∂e/∂ρ′.</summary>
    public static (double[] Energy, double[] ByDensity, double[] BySlope) Evaluate(FunctionalKind kind, double[] density, double[] slope)
    {
        int count = density.Length, padded = Numerics.Simd.Pad(count);
        Array.Resize(ref density, padded);
        Array.Resize(ref slope, padded);
        double[] energy = new double[padded], byDensity = new double[padded], bySlope = new double[padded];
        Span<Field> potential = [default];
        for (int point = 0; point < padded; point += Lanes.Count)
        {
            Evaluate(kind, [new Field(new(density, point), new(slope, point), default, default)], potential).CopyTo(energy, point);
            potential[0].Value.CopyTo(byDensity, point);
            potential[0].X.CopyTo(bySlope, point);
        }

        return (energy[..count], byDensity[..count], bySlope[..count]);
    }

    // Rounding can carry the quotient just past ±1.
    private static Dual Polarisation(in Dual up, in Dual down, in Dual sum)
    {
        Dual zeta = (up - down) / sum;
        return new(Vector.ClampNative(zeta.Value, -Lanes.One, Lanes.One), zeta.ByFirst, zeta.BySecond, zeta.ByThird);
    }

    private static Lanes AtLeastSmallest(Lanes density) => Vector.Max(density, new Lanes(SmallestDensity));

    private static Dual WherePresent(Lanes density, in Dual energy) => Dual.Select(Vector.LessThanOrEqual(density, new Lanes(SmallestDensity)), default, energy);

    private static Field Potential(Lanes byDensity, Lanes bySigma, in Field density) => ((2 * bySigma) * density) with { Value = byDensity };
}
