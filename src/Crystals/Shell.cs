using EwaldScf.Numerics;

namespace EwaldScf.Crystals;

/// <summary>
/// A contracted shell of 2l+1 real spherical functions, φ_m(r) = S_lm(r) Σ_i RadialCoefficients[i] exp(−Exponents[i] r²),
/// with S_lm from <see cref="SolidHarmonics"/>.
/// </summary>
internal sealed class Shell
{
    public const int MaximumAngularMomentum = 4;

    /// <param name="coefficients">As published: they multiply normalised primitives, and the sum is then normalised.</param>
    public Shell(int angularMomentum, double[] exponents, double[] coefficients)
    {
        AngularMomentum = angularMomentum;
        Exponents = exponents;
        Coefficients = coefficients;
        RadialCoefficients = new double[exponents.Length];
        SmallestExponent = double.PositiveInfinity;
        for (int i = 0; i < exponents.Length; i++)
        {
            RadialCoefficients[i] = coefficients[i] / Math.Sqrt(SelfOverlap(2 * exponents[i]));
            SmallestExponent = coefficients[i] == 0 ? SmallestExponent : Math.Min(SmallestExponent, exponents[i]);
        }

        double norm = 0;
        for (int i = 0; i < exponents.Length; i++)
        {
            for (int j = 0; j < exponents.Length; j++)
            {
                norm += RadialCoefficients[i] * RadialCoefficients[j] * SelfOverlap(exponents[i] + exponents[j]);
            }
        }

        for (int i = 0; i < exponents.Length; i++)
        {
            RadialCoefficients[i] /= Math.Sqrt(norm);
        }
    }

    public int AngularMomentum { get; }

    public double[] Exponents { get; }

    /// <summary>The coefficients as given.</summary>
    public double[] Coefficients { get; }

    /// <summary>The coefficients with both normalisations included.</summary>
    public double[] RadialCoefficients { get; }

    /// <summary>The exponent of the adjoined Gaussian: the smallest with a coefficient that is not zero.</summary>
    public double SmallestExponent { get; }

    public int FunctionCount => 2 * AngularMomentum + 1;

    // ∫ S_lm² exp(−p r²) d³r
    private double SelfOverlap(double p) =>
        SolidHarmonics.DoubleFactorial(2 * AngularMomentum - 1) * Math.Pow(Math.PI / p, 1.5) / Math.Pow(2 * p, AngularMomentum);
}
