namespace EwaldScf.Numerics;

/// <summary>A rule in one dimension, ∫ f(x) dx ≈ Σ w_i f(x_i), with rising nodes. Radial rules leave out the factor r².</summary>
internal sealed record QuadratureRule(double[] Nodes, double[] Weights)
{
    /// <summary>Exact for polynomials of a degree below twice the count.</summary>
    public static QuadratureRule GaussLegendre(int count, double from = -1, double to = 1)
    {
        double[] nodes = new double[count], weights = new double[count];
        double middle = (from + to) / 2, half = (to - from) / 2;
        for (int i = 0; 2 * i < count; i++)
        {
            // Newton's method on P_n from the asymptotic root; the pass after convergence refreshes the slope.
            double x = Math.Cos(Math.PI * (i + 0.75) / (count + 0.5)), step = 1, previousStep, slope;
            do
            {
                double value = x, lower = 1;
                for (int n = 2; n <= count; n++)
                {
                    (value, lower) = (((2 * n - 1) * x * value - (n - 1) * lower) / n, value);
                }

                slope = count * (x * value - lower) / (x * x - 1);
                (previousStep, step) = (step, value / slope);
                x -= step;
            }
            while (Math.Abs(previousStep) > 1e-11);
            (nodes[i], nodes[count - 1 - i]) = (middle - half * x, middle + half * x);
            weights[i] = weights[count - 1 - i] = 2 * half / ((1 - x * x) * slope * slope);
        }

        return new(nodes, weights);
    }

    /// <summary>Treutler and Ahlrichs' M4 rule on (0, ∞): r = (ξ/ln 2) (1+x)^0.6 ln(2/(1−x)) over Chebyshev nodes of the second kind.</summary>
    public static QuadratureRule TreutlerAhlrichs(int count, double scale = 1)
    {
        double[] nodes = new double[count], weights = new double[count];
        for (int i = 0; i < count; i++)
        {
            (double sine, double x) = Math.SinCos((count - i) * Math.PI / (count + 1));
            double factor = scale / Math.Log(2) * Math.Pow(1 + x, 0.6), logarithm = Math.Log(2 / (1 - x));
            nodes[i] = factor * logarithm;
            weights[i] = Math.PI / (count + 1) * sine * factor * (0.6 * logarithm / (1 + x) + 1 / (1 - x));
        }

        return new(nodes, weights);
    }

    /// <summary>Mura and Knowles' rule on (0, ∞): r = −α ln(1 − x³) over the midpoints of (0, 1).</summary>
    public static QuadratureRule MuraKnowles(int count, double scale = 5)
    {
        double[] nodes = new double[count], weights = new double[count];
        for (int i = 0; i < count; i++)
        {
            double x = (i + 0.5) / count, rest = 1 - x * x * x;
            nodes[i] = -scale * Math.Log(rest);
            weights[i] = 3 * scale * x * x / (rest * count);
        }

        return new(nodes, weights);
    }
}
