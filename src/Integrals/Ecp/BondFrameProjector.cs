using System.Numerics;
using EwaldScf.Crystals;
using EwaldScf.Numerics;

namespace EwaldScf.Integrals;

/// <summary>
/// Projects a shell at distance d on the z axis onto the channels of an ECP at the origin: p_λσ(r) = ∫ Y_λσ φ_σ dΩ, times the channel's root weight.
/// Only like components σ meet, and ±σ are equal. With S_lσ(r − dẑ) = Σ_j T_ljσ (−d)^(l−j) S_jσ(r) and exp(z cos θ) = Σ_L (2L+1) i_L(z) P_L,
/// p_λσ = Σ_jL coupling · (−d)^(l−j) r^j K_L, where K_L = Σ_primitives c exp(−α(r² + d²)) i_L(2αrd).
/// </summary>
internal sealed class BondFrameProjector
{
    // The series of i_L serves below this argument, the upward recurrence above.
    private const double SeriesLimit = 20;

    private readonly EcpRadialGrid _grid;

    // By l: the couplings of each curve, that is of each channel and σ = 0 … min(l, λ) in turn.
    private readonly Coupling[][][] _couplings = new Coupling[Shell.MaximumAngularMomentum + 1][][];

    public BondFrameProjector(EcpRadialGrid grid, int highestShell)
    {
        _grid = grid;
        for (int l = 0; l <= highestShell; l++)
        {
            _couplings[l] = [.. grid.Channels.SelectMany(channel => Enumerable.Range(0, Math.Min(l, channel.AngularMomentum) + 1).Select(sigma => Couple(l, channel.AngularMomentum, sigma)))];
        }
    }

    /// <summary>The curves one after another, and on request their derivatives by d.</summary>
    public BondFrameProjection Project(Shell shell, double distance, bool withSlopes)
    {
        int l = shell.AngularMomentum, top = l + _grid.Channels[^1].AngularMomentum, points = _grid.Radii.Length, length = 0;
        foreach (EcpChannel channel in _grid.Channels)
        {
            length += (Math.Min(l, channel.AngularMomentum) + 1) * channel.Length;
        }

        Span<double> sums = (top + 1) * points <= 4096 ? stackalloc double[2 * (top + 1) * points] : new double[2 * (top + 1) * points];
        Span<double> sumSlopes = sums[((top + 1) * points)..], shifts = stackalloc double[l + 2], normsSquared = stackalloc double[l + 1];
        SumPrimitives(shell, distance, top, sums, withSlopes ? sumSlopes : []);
        for (int power = 0; power <= l; power++)
        {
            shifts[power + 1] = power == 0 ? 1 : -distance * shifts[power];
        }

        double[] values = new double[length], slopes = withSlopes ? new double[length] : [];
        int curve = 0, offset = 0;
        foreach (EcpChannel channel in _grid.Channels)
        {
            for (int sigma = 0; sigma <= Math.Min(l, channel.AngularMomentum); sigma++, curve++)
            {
                for (int done = 0; done < channel.Length; done += Lanes.Count, offset += Lanes.Count)
                {
                    int point = channel.FirstPoint + done, power = 0;
                    Lanes radius = new(_grid.Radii, point), weight = new(channel.Roots, done), value = default, slope = default;
                    foreach (Coupling coupling in _couplings[l][curve])
                    {
                        for (; power < coupling.Power; power++)
                        {
                            weight *= radius;
                        }

                        Lanes sum = new(sums[(coupling.Order * points + point)..]), factor = coupling.Factor * weight;
                        value += shifts[l - power + 1] * factor * sum;
                        if (withSlopes)
                        {
                            slope += factor * (shifts[l - power + 1] * new Lanes(sumSlopes[(coupling.Order * points + point)..]) - (l - power) * shifts[l - power] * sum);
                        }
                    }

                    value.CopyTo(values, offset);
                    normsSquared[sigma] += Vector.Dot(value, value);
                    if (withSlopes)
                    {
                        slope.CopyTo(slopes, offset);
                    }
                }
            }
        }

        double largest = 0;
        foreach (double normSquared in normsSquared)
        {
            largest = Math.Max(largest, normSquared);
        }

        return new(values, slopes, Math.Sqrt(largest));
    }

    // exp(−z) i_L(z) for every L that the span holds.
    private static void ScaledBessel(Lanes z, Span<Lanes> values)
    {
        int top = values.Length - 1;
        Vector<long> isSmall = Vector.LessThan(z, new Lanes(SeriesLimit));
        Lanes decay = Simd.Exp(-z);
        if (isSmall != Vector<long>.Zero)
        {
            // b_L = (2L+1)!! i_L / z^L has b_{L−1} = b_L + z² b_{L+1} / ((2L+1)(2L+3)).
            Lanes small = Vector.ConditionalSelect(isSmall, z, Lanes.Zero), square = small * small, term = Lanes.One, current = Lanes.One, above = Lanes.One;
            for (int s = 1; Vector.GreaterThanAny(term, 1e-17 * current); s++)
            {
                term *= square * (0.5 / (s * (2 * top + 2 * s + 1)));
                current += term;
                above += term * ((2.0 * top + 3) / (2 * top + 2 * s + 3));
            }

            for (int order = top; order >= 0; order--)
            {
                values[order] = current;
                (current, above) = (current + square * above * (1.0 / ((2 * order + 1) * (2 * order + 3))), current);
            }

            Lanes factor = decay;
            for (int order = 0; order <= top; order++)
            {
                values[order] *= factor;
                factor *= small * (1.0 / (2 * order + 3));
            }
        }

        if (isSmall != Vector<long>.AllBitsSet)
        {
            Lanes inverse = Lanes.One / Vector.Max(z, new Lanes(SeriesLimit)), current = 0.5 * inverse, below = current;
            for (int order = 0; order <= top; order++)
            {
                values[order] = Vector.ConditionalSelect(isSmall, values[order], current);
                (current, below) = (below - (2 * order + 1) * inverse * current, current);
            }
        }
    }

    // The angular integrals are polynomials in cos θ, so Gauss–Legendre is exact.
    private static Coupling[] Couple(int l, int channel, int sigma)
    {
        static double Binomial(int n, int k) => SolidHarmonics.Factorial(n) / (SolidHarmonics.Factorial(k) * SolidHarmonics.Factorial(n - k));
        var rule = QuadratureRule.GaussLegendre(l + channel + 1);
        var couplings = new List<Coupling>();
        for (int j = sigma; j <= l; j++)
        {
            double factor = Math.Sqrt(Binomial(l + sigma, l - j) * Binomial(l - sigma, l - j) * (2 * channel + 1) * Math.PI);
            for (int order = Math.Abs(j - channel); order <= j + channel; order += 2)
            {
                double integral = 0;
                for (int node = 0; node < rule.Nodes.Length; node++)
                {
                    double x = rule.Nodes[node];
                    integral += rule.Weights[node] * Legendre(channel, sigma, x) * Legendre(j, sigma, x) * Legendre(order, 0, x);
                }

                couplings.Add(new(j, order, (2 * order + 1) * factor * integral));
            }
        }

        return [.. couplings];
    }

    // √((l−m)!/(l+m)!) P_l^m(x), without the Condon–Shortley sign.
    private static double Legendre(int l, int m, double x)
    {
        double value = 1, lower = 0;
        for (int n = 1; n <= l; n++)
        {
            (value, lower) = n <= m
                ? (value * Math.Sqrt((1 - x * x) * (2 * n - 1) / (2 * n)), 0)
                : (((2 * n - 1) * x * value - Math.Sqrt((n - 1) * (n - 1) - m * m) * lower) / Math.Sqrt(n * n - m * m), value);
        }

        return value;
    }

    private void SumPrimitives(Shell shell, double distance, int top, Span<double> sums, Span<double> slopes)
    {
        double[] radii = _grid.Radii;
        Span<Lanes> bessel = stackalloc Lanes[top + 2];
        for (int point = 0; point < radii.Length; point += Lanes.Count)
        {
            Lanes radius = new(radii, point), gap = radius - new Lanes(distance);
            for (int primitive = 0; primitive < shell.Exponents.Length; primitive++)
            {
                double exponent = shell.Exponents[primitive];
                if (Vector.GreaterThanAll(exponent * gap * gap, new Lanes(50)))
                {
                    continue;
                }

                Lanes gaussian = shell.RadialCoefficients[primitive] * Simd.Exp(Vector.Max(-exponent * gap * gap, new Lanes(-200)));
                ScaledBessel(2 * exponent * distance * radius, bessel);
                for (int order = 0, at = point; order <= top; order++, at += radii.Length)
                {
                    (new Lanes(sums[at..]) + gaussian * bessel[order]).CopyTo(sums[at..]);
                    if (!slopes.IsEmpty)
                    {
                        Lanes derivative = (order * bessel[Math.Max(0, order - 1)] + (order + 1) * bessel[order + 1]) * (1.0 / (2 * order + 1));
                        (new Lanes(slopes[at..]) + 2 * exponent * gaussian * (radius * derivative - distance * bessel[order])).CopyTo(slopes[at..]);
                    }
                }
            }
        }
    }

    private readonly record struct Coupling(int Power, int Order, double Factor);
}

/// <param name="Norm">The largest norm of a function's projections. The product of two bounds their matrix element.</param>
internal sealed record BondFrameProjection(double[] Values, double[] Slopes, double Norm);
