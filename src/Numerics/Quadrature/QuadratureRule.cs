namespace EwaldScf.Numerics;

/// <summary>A rule in one dimension, ∫ f(x) dx ≈ Σ w_i f(x_i), with rising nodes.</summary>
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
}
