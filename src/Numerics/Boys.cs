using System.Numerics;
using System.Runtime.CompilerServices;

namespace EwaldScf.Numerics;

/// <summary>The Boys function F_n(T) = ∫₀¹ t^2n exp(−T t²) dt. The SIMD form uses polynomials only, since table look-ups would need gathers.</summary>
internal static unsafe class Boys
{
    public const int MaximumOrder = Monomials.MaximumDegree;

    // Below it, the highest order is fitted and the others recur downward; above it, F_0 is fitted and the others recur upward.
    private const double Crossover = 12;
    private const int NearTerms = 20;
    private const int FarTerms = 8;

    // exp(T/2) F_n(T) in u = 2T/Crossover − 1. The factor halves the range of the exponent, and with it the degree.
    private static readonly double[]?[] NearFits = new double[MaximumOrder + 1][];

    // 2T exp(T) (√(π/4T) − F_0(T)) in u = 2·Crossover/T − 1.
    private static readonly double[] FarFit = Fit(FarTerms, u => ScaledTail(2 * Crossover / (u + 1)));

    /// <summary>The plain scalar function, from its series or, far out, its asymptote.</summary>
    public static double Value(int order, double t)
    {
        if (t > 200)
        {
            return SolidHarmonics.DoubleFactorial(2 * order - 1) * Math.Sqrt(Math.PI / (4 * t)) / Math.Pow(2 * t, order);
        }

        double term = 1.0 / (2 * order + 1), sum = term;
        for (int k = 1; term > 1e-18 * sum; k++)
        {
            term *= 2 * t / (2 * order + 2 * k + 1);
            sum += term;
        }

        return Math.Exp(-t) * sum;
    }

    /// <summary>
    /// Writes (1/R d/dR)^n erf(√α R)/R = 2√(α/π) (−2α)^n F_n(αR²) for n = 0 … order: the radial derivatives of the potential of a Gaussian.
    /// </summary>
    [SkipLocalsInit]
    public static void RadialDerivatives(int order, Lanes alpha, Lanes distanceSquared, Lanes* result)
    {
        Lanes t = alpha * distanceSquared;
        // exp(−T) T^(n−½)/Γ(n+½), the relative error of the asymptote, is below 1e-15 from here on.
        if (Vector.GreaterThanAll(t, new Lanes(33 + 2.75 * order)))
        {
            PointDerivatives(order, distanceSquared, result);
            return;
        }

        Lanes scale = Vector.SquareRoot(4 / Math.PI * alpha), step = -2 * alpha;
        Lanes halfDecay = Simd.Exp(-0.5 * t) & Vector.LessThan<double>(t, new Lanes(200)), decay = halfDecay * halfDecay;
        Lanes isNear = Vector.LessThan<double>(t, new Lanes(Crossover));
        if (isNear != Lanes.Zero)
        {
            Lanes value = halfDecay * Polynomial(NearFits[order] ?? FitNear(order), 2 / Crossover * t - Lanes.One);
            Lanes twice = t + t;
            for (int n = order; n > 0; n--)
            {
                result[n] = value;
                value = Vector.MultiplyAddEstimate(twice, value, decay) * InverseOdd[n - 1];
            }

            Lanes power = scale;
            result[0] = value * power;
            for (int n = 1; n <= order; n++)
            {
                power *= step;
                result[n] *= power;
            }

            if (Vector.LessThanAll(t, new Lanes(Crossover)))
            {
                return;
            }
        }

        Lanes inverseSquare = Lanes.One / distanceSquared, halfInverseT = 0.5 * inverseSquare / alpha;
        Lanes tail = scale * decay;
        Lanes far = Vector.SquareRoot(inverseSquare) - tail * halfInverseT * Polynomial(FarFit, 4 * Crossover * halfInverseT - Lanes.One);
        for (int n = 0; n <= order; n++)
        {
            result[n] = Vector.ConditionalSelect(isNear, result[n], far);
            far = Vector.MultiplyAddEstimate(far, new Lanes(-2 * n - 1), tail) * inverseSquare;
            tail *= step;
        }
    }

    /// <summary>Writes (1/R d/dR)^n 1/R for n = 0 … order.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void PointDerivatives(int order, Lanes distanceSquared, Lanes* result)
    {
        Lanes inverseSquare = Lanes.One / distanceSquared, value = Vector.SquareRoot(inverseSquare), factor = -inverseSquare;
        for (int n = 0; n <= order; n++)
        {
            result[n] = value;
            value *= factor;
            factor -= inverseSquare + inverseSquare;
        }
    }

    private static ReadOnlySpan<double> InverseOdd =>
    [
        1.0, 1.0 / 3, 1.0 / 5, 1.0 / 7, 1.0 / 9, 1.0 / 11, 1.0 / 13, 1.0 / 15, 1.0 / 17, 1.0 / 19, 1.0 / 21, 1.0 / 23, 1.0 / 25, 1.0 / 27, 1.0 / 29, 1.0 / 31,
        1.0 / 33, 1.0 / 35, 1.0 / 37, 1.0 / 39, 1.0 / 41, 1.0 / 43, 1.0 / 45, 1.0 / 47, 1.0 / 49, 1.0 / 51, 1.0 / 53, 1.0 / 55, 1.0 / 57, 1.0 / 59, 1.0 / 61, 1.0 / 63,
    ];

    // Four interleaved Horner chains, to hide the latency. The number of terms is a multiple of four.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Lanes Polynomial(double[] coefficients, Lanes u)
    {
        fixed (double* start = coefficients)
        {
            Lanes square = u * u, fourth = square * square;
            double* c = start + coefficients.Length - 4;
            Lanes a0 = new(c[0]), a1 = new(c[1]), a2 = new(c[2]), a3 = new(c[3]);
            for (c -= 4; c >= start; c -= 4)
            {
                a0 = Vector.MultiplyAddEstimate(a0, fourth, new Lanes(c[0]));
                a1 = Vector.MultiplyAddEstimate(a1, fourth, new Lanes(c[1]));
                a2 = Vector.MultiplyAddEstimate(a2, fourth, new Lanes(c[2]));
                a3 = Vector.MultiplyAddEstimate(a3, fourth, new Lanes(c[3]));
            }

            return Vector.MultiplyAddEstimate(Vector.MultiplyAddEstimate(a3, u, a2), square, Vector.MultiplyAddEstimate(a1, u, a0));
        }
    }

    private static double[] FitNear(int order) =>
        NearFits[order] = Fit(NearTerms, u => Math.Exp(Crossover * (u + 1) / 4) * Value(order, Crossover * (u + 1) / 2));

    // √(πT) exp(T) erfc(√T), from Laplace's continued fraction.
    private static double ScaledTail(double t)
    {
        double root = Math.Sqrt(t), fraction = root;
        for (int k = 60; k > 0; k--)
        {
            fraction = root + 0.5 * k / fraction;
        }

        return root / fraction;
    }

    // The interpolating polynomial at the Chebyshev nodes of [−1, 1], in powers of u.
    private static double[] Fit(int terms, Func<double, double> function)
    {
        double[] samples = new double[terms], result = new double[terms], lower = new double[terms + 1], current = new double[terms + 1];
        for (int node = 0; node < terms; node++)
        {
            samples[node] = function(double.CosPi((node + 0.5) / terms));
        }

        current[0] = 1;
        for (int degree = 0; degree < terms; degree++)
        {
            double weight = 0;
            for (int node = 0; node < terms; node++)
            {
                weight += samples[node] * double.CosPi(degree * (2 * node + 1) % (4 * terms) / (2.0 * terms));
            }

            for (int power = 0; power <= degree; power++)
            {
                result[power] += (degree == 0 ? 1 : 2) * weight / terms * current[power];
            }

            for (int power = 0; power <= degree + 1; power++)
            {
                lower[power] = (power > 0 ? (degree == 0 ? 1 : 2) * current[power - 1] : 0) - lower[power];
            }

            (lower, current) = (current, lower);
        }

        return result;
    }
}
