using EwaldScf.Numerics;

namespace EwaldScf.Crystals;

/// <summary>Vectors as someone wrote them down, and how far each component may be from the value that they rounded.</summary>
internal sealed class WrittenDigits
{
    private const int MostDecimals = 9;

    private readonly Vector3D[] _values;
    private readonly Vector3D[] _allowed;

    /// <param name="noise">A component may always be off by this much, by vector.</param>
    /// <param name="rounding">How far rounding may have moved a number, from its vector's index and its value. It does not apply to a plain fraction.</param>
    public WrittenDigits(Vector3D[] values, Func<int, Vector3D> noise, Func<int, double, double> rounding)
    {
        _values = values;
        _allowed = new Vector3D[values.Length];
        for (int index = 0; index < values.Length; index++)
        {
            double Allowed(int axis) => Math.Max(noise(index)[axis], IsPlainFraction(values[index][axis]) ? 0 : rounding(index, values[index][axis]));
            _allowed[index] = new(Allowed(0), Allowed(1), Allowed(2));
            Uncertainty = Math.Max(Uncertainty, _allowed[index].Length);
        }
    }

    /// <summary>The largest error of any vector.</summary>
    public double Uncertainty { get; }

    /// <summary>Numbers that were all written with as many decimals as the longest of them.</summary>
    /// <param name="fewestDecimals">Shorter numbers are taken to have had zeros dropped.</param>
    /// <param name="fineDecimals">From so many on, two numbers that differ by one in the last digit may be a tie that was rounded both ways. Before, they are meant to differ.</param>
    public static WrittenDigits Alike(Vector3D[] values, Vector3D noise, int fewestDecimals, int fineDecimals)
    {
        int decimals = DecimalsOf(values);
        double rounding = (decimals >= fineDecimals ? 0.7 : 0.499) * Math.Pow(10, -Math.Max(decimals, fewestDecimals));
        return new(values, _ => noise, (_, _) => rounding);
    }

    /// <summary>The decimals of the longest number that is not a plain fraction; 10 stands for any more.</summary>
    public static int DecimalsOf(params Vector3D[] values)
    {
        int decimals = 0;
        foreach (Vector3D value in values)
        {
            for (int axis = 0; axis < 3; axis++)
            {
                decimals = IsPlainFraction(value[axis]) ? decimals : Math.Max(decimals, DecimalsOf(value[axis]));
            }
        }

        return decimals;
    }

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
    /// <param name="steer">Turns a pull into a step downhill in the metric in which the projection is orthogonal.</param>
    public Vector3D[]? Reconcile(Func<Vector3D[], Vector3D[]> project, Matrix3 steer)
    {
        Vector3D[] trial = [.. _values];
        Vector3D[]? accepted = null;
        double pull = 1, before = double.PositiveInfinity;

        // The pull dies away if there are such values, and levels off if there are none.
        for (int step = 0; step < 100 + 4000 / trial.Length && pull > 1e-28 && (step < 20 || pull < 0.999 * before); step++)
        {
            Vector3D[] projected = project(trial);
            bool fits = true;
            (before, pull) = (pull, 0);
            for (int index = 0; index < trial.Length; index++)
            {
                double PullBack(int axis)
                {
                    double written = _values[index][axis], error = projected[index][axis] - written, allowed = _allowed[index][axis];
                    fits &= Math.Abs(error) <= allowed;
                    return IsPlainFraction(written) ? written : written + Math.Clamp(error, -0.98 * allowed, 0.98 * allowed);
                }

                Vector3D back = new Vector3D(PullBack(0), PullBack(1), PullBack(2)) - projected[index];
                trial[index] = projected[index] + steer * back;
                pull += back.LengthSquared;
            }

            accepted = fits ? projected : accepted;
        }

        return accepted;
    }

    /// <summary>
    /// For a few vectors: a projection onto the same set that is orthogonal when each component is measured in its own uncertainty.
    /// With an oblique one, as for the lengths and angles of a skewed cell, <see cref="Reconcile"/> can miss a solution.
    /// </summary>
    public Func<Vector3D[], Vector3D[]> Orthogonalised(Func<Vector3D[], Vector3D[]> project)
    {
        const double Probe = 0.01;
        Vector3D[] origin = project(_values);
        int count = 3 * origin.Length;
        double[] Scaled(Vector3D[] point) => [.. Enumerable.Range(0, count).Select(i => (point[i / 3] - origin[i / 3])[i % 3] / _allowed[i / 3][i % 3])];
        Vector3D[] Unscaled(double[] steps) =>
            [.. origin.Select((start, i) => start + new Vector3D(steps[3 * i] * _allowed[i].X, steps[3 * i + 1] * _allowed[i].Y, steps[3 * i + 2] * _allowed[i].Z))];
        var tangents = new List<double[]>();
        double[] AlongTangents(double[] steps)
        {
            double[] parts = [.. tangents.Select(tangent => tangent.Select((each, i) => each * steps[i]).Sum())];
            return [.. steps.Select((_, i) => tangents.Select((tangent, index) => parts[index] * tangent[i]).Sum())];
        }

        for (int probed = 0; probed < count; probed++)
        {
            double[] image = Scaled(project(Unscaled([.. Enumerable.Range(0, count).Select(i => i == probed ? Probe : 0)])));
            double[] rest = [.. image.Zip(AlongTangents(image), (whole, known) => whole - known)];
            double length = Math.Sqrt(rest.Sum(each => each * each));
            tangents.AddRange(length > 1e-3 * Probe ? [Array.ConvertAll(rest, each => each / length)] : []);
        }

        return trial => project(Unscaled(AlongTangents(Scaled(trial))));
    }

    // 0, 0.25, 0.125, 1/3, 1/9 and the like are meant exactly.
    private static bool IsPlainFraction(double value) => Math.Abs(72 * value - Math.Round(72 * value)) < 1e-9;

    private static int DecimalsOf(double value)
    {
        int decimals = 0;
        while (decimals <= MostDecimals && Math.Abs(value - Math.Round(value, decimals)) > 5e-12)
        {
            decimals++;
        }

        return decimals;
    }
}
