using EwaldScf.Numerics;

namespace EwaldScf.Crystals;

/// <summary>Vectors as someone wrote them down, and how far each component may be from the value that they rounded.</summary>
internal sealed class WrittenDigits
{
    private const int MostDecimals = 9;

    private readonly Vector3D[] _values;
    private readonly Vector3D _noise;
    private readonly double _halfDigit;

    /// <param name="noise">A component may always be off by this much.</param>
    /// <param name="fewestDecimals">Shorter numbers are taken to have had zeros dropped.</param>
    public WrittenDigits(Vector3D[] values, Vector3D noise, int fewestDecimals)
    {
        _values = values;
        _noise = noise;
        foreach (Vector3D value in values)
        {
            for (int axis = 0; axis < 3; axis++)
            {
                Decimals = IsPlainFraction(value[axis]) ? Decimals : Math.Max(Decimals, DecimalsOf(value[axis]));
            }
        }

        _halfDigit = Decimals == 0 ? 0 : 0.5 * Math.Pow(10, -Math.Max(Decimals, fewestDecimals));
    }

    /// <summary>The decimals of the longest number that is not a plain fraction.</summary>
    public int Decimals { get; }

    /// <summary>The largest error of any component.</summary>
    public double Uncertainty => Math.Max(_halfDigit, Math.Max(_noise.X, Math.Max(_noise.Y, _noise.Z)));

    /// <summary>The third, sixth, ninth or twelfth that a number of three or more decimals is the rounding or the start of; else the number.</summary>
    public static double RestoreFraction(double value)
    {
        int decimals = DecimalsOf(value);
        foreach (int denominator in (ReadOnlySpan<int>)[3, 6, 12, 9])
        {
            double fraction = Math.Round(value * denominator) / denominator;
            if (decimals >= (denominator <= 6 ? 3 : 4) && Math.Abs(value - fraction) < 0.7 * Math.Pow(10, -decimals))
            {
                return fraction;
            }
        }

        return value;
    }

    /// <summary>
    /// Looks for values that a projection leaves alone and that would have been written with the same digits, by projecting and
    /// pulling back into the rounding intervals in turn. Null if there are none.
    /// </summary>
    public Vector3D[]? Reconcile(Func<Vector3D[], Vector3D[]> project)
    {
        Vector3D[] trial = [.. _values];
        Vector3D[]? accepted = null;
        double pull = 1;
        for (int step = 0; step < 100 && pull > 1e-14; step++)
        {
            Vector3D[] projected = project(trial);
            bool fits = true;
            pull = 0;
            for (int index = 0; index < trial.Length; index++)
            {
                double PullBack(int axis)
                {
                    // The margins keep apart numbers that differ by one in the last digit, whose intervals touch.
                    double written = _values[index][axis], error = projected[index][axis] - written;
                    double allowed = IsPlainFraction(written) ? _noise[axis] : Math.Max(_noise[axis], 0.999 * _halfDigit);
                    fits &= Math.Abs(error) <= allowed;
                    return IsPlainFraction(written) ? written : written + Math.Clamp(error, -0.98 * allowed, 0.98 * allowed);
                }

                trial[index] = new(PullBack(0), PullBack(1), PullBack(2));
                pull = Math.Max(pull, (trial[index] - projected[index]).Length);
            }

            accepted = fits ? projected : accepted;
        }

        return accepted;
    }

    // 0, 0.25, 0.125, 1/3, 1/9 and the like are meant exactly.
    private static bool IsPlainFraction(double value) => Math.Abs(72 * value - Math.Round(72 * value)) < 1e-9;

    private static int DecimalsOf(double value)
    {
        int decimals = 0;
        while (decimals <= MostDecimals && Math.Abs(value - Math.Round(value, decimals)) > 1e-12)
        {
            decimals++;
        }

        return decimals;
    }
}
