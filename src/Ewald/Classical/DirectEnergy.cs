using EwaldScf.Numerics;

namespace EwaldScf.Ewald;

/// <summary>
/// The Coulomb energy of two spherical distributions, from their potentials alone. With u(s) = s V(|s|), half the slope of u is the
/// density projected on a line, so R·E(R) = ½ ∫ u₁'(s) u₂(R − s) ds. The slope comes from u's interpolating polynomial on each panel.
/// </summary>
internal static class DirectEnergy
{
    private const int NodeCount = 16;

    // Relative to the product of the charges: a few roundings.
    private const double Accuracy = 2e-15;

    private static readonly QuadratureRule Rule = QuadratureRule.GaussLegendre(NodeCount, 0, 1);
    private static readonly double[] Differentiation = DifferentiationMatrix();

    public static bool IsPoint(this IDistribution distribution) => distribution.Spheropole == 0;

    /// <summary>The distance beyond which the potential is that of a point, to rounding.</summary>
    public static double Extent(this IDistribution distribution)
    {
        double extent = distribution.Width();
        while (extent > 0 && Math.Abs(extent * distribution.Potential(extent) / distribution.Charge - 1) > Accuracy)
        {
            extent *= 1.05;
        }

        return 1.05 * extent;
    }

    /// <summary>The energy of a distribution in its own field, ½ ∫₀^∞ u'² ds; a point's infinite one counts as zero.</summary>
    public static double Self(IDistribution distribution) => distribution.IsPoint() ? 0 : 0.5 * Between(distribution, distribution, 0);

    /// <summary>For two that do not overlap, or of which one is a point.</summary>
    public static double AsPoint(IDistribution first, IDistribution second, double distance) =>
        first.IsPoint() ? first.Charge * second.Potential(distance) : second.Charge * first.Potential(distance);

    /// <summary>For two that are not points. At one place, it is ∫₀^∞ u₁' u₂' ds.</summary>
    public static double Between(IDistribution first, IDistribution second, double distance)
    {
        // Integrating over the narrower one, the other is smooth on each panel but for a kink at its centre.
        (first, second) = first.Width() <= second.Width() ? (first, second) : (second, first);
        double extent = first.Extent();
        // Dividing by a small distance would cost more digits than its neglect does.
        return distance < 1e-5 * first.Width() ? Integrate(first, second, 0, [0, extent])
            : 0.5 * Integrate(first, second, distance, distance < extent ? [-extent, 0, distance, extent] : [-extent, 0, extent]) / distance;
    }

    private static double Width(this IDistribution distribution) => distribution.IsPoint() ? 0 : Math.Sqrt(distribution.Spheropole / distribution.Charge);

    private static double Integrate(IDistribution first, IDistribution second, double distance, ReadOnlySpan<double> breaks)
    {
        // At distance zero the integrand has two slopes, and so more rounding.
        double limit = Accuracy * Math.Abs(first.Charge * second.Charge) * (distance == 0 ? 20 / first.Width() : 4);
        double Panel(double from, double to)
        {
            Span<double> values = stackalloc double[NodeCount], others = stackalloc double[NodeCount];
            for (int node = 0; node < NodeCount; node++)
            {
                double s = from + (to - from) * Rule.Nodes[node];
                values[node] = s * first.Potential(Math.Abs(s));
                others[node] = (distance - s) * second.Potential(Math.Abs(distance - s));
            }

            double sum = 0;
            for (int node = 0; node < NodeCount; node++)
            {
                sum += Rule.Weights[node] * Slope(values, node) * (distance == 0 ? -Slope(others, node) / (to - from) : others[node]);
            }

            return sum;
        }

        double Refine(double from, double to, double whole, int depth)
        {
            double middle = 0.5 * (from + to), left = Panel(from, middle), right = Panel(middle, to);
            return depth == 14 || Math.Abs(left + right - whole) <= limit ? left + right : Refine(from, middle, left, depth + 1) + Refine(middle, to, right, depth + 1);
        }

        double total = 0;
        for (int index = 1; index < breaks.Length; index++)
        {
            total += Refine(breaks[index - 1], breaks[index], Panel(breaks[index - 1], breaks[index]), 0);
        }

        return total;
    }

    private static double Slope(ReadOnlySpan<double> values, int node)
    {
        double slope = 0;
        for (int other = 0; other < NodeCount; other++)
        {
            slope += Differentiation[node * NodeCount + other] * (values[other] - values[node]);
        }

        return slope;
    }

    // Barycentric form: f'(x_i) = Σ_j (w_j/w_i) (f_j − f_i)/(x_i − x_j).
    private static double[] DifferentiationMatrix()
    {
        double[] nodes = [.. Rule.Nodes];
        double[] weights = [.. nodes.Select(x => 1 / nodes.Where(other => other != x).Aggregate(1.0, (product, other) => product * (x - other)))];
        return [.. nodes.SelectMany((x, i) => nodes.Select((other, j) => i == j ? 0 : weights[j] / weights[i] / (x - other)))];
    }
}
