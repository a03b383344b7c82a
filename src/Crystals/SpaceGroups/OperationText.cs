using System.Globalization;
using EwaldScf.Numerics;

namespace EwaldScf.Crystals;

/// <summary>A symmetry operation written as the image of x, y, z: "-y, x-y, z+1/3" or "0.5+X, -Y, Z".</summary>
internal static class OperationText
{
    /// <summary>Null if the text is not such an operation.</summary>
    public static FractionalOperation? Parse(string text)
    {
        string[] parts = text.Replace(" ", "").Replace("\t", "").ToLowerInvariant().Split(',');
        var rows = new Vector3D[3];
        double[] shifts = new double[3];
        for (int axis = 0; axis < 3; axis++)
        {
            if (parts.Length != 3 || !TryParseRow(parts[axis], out rows[axis], out shifts[axis]))
            {
                return null;
            }
        }

        var rotation = new Matrix3(rows[0], rows[1], rows[2]);
        return rotation == rotation.Round() && Math.Abs(rotation.Determinant) == 1 ? new(rotation, new(shifts[0], shifts[1], shifts[2])) : null;
    }

    private static bool TryParseRow(string text, out Vector3D row, out double shift)
    {
        (row, shift) = (Vector3D.Zero, 0);
        for (int start = 0, end; start < text.Length; start = end)
        {
            end = text.IndexOfAny(['+', '-'], start + 1) is var next and >= 0 ? next : text.Length;
            double sign = text[start] == '-' ? -1 : 1, factor = 1;
            ReadOnlySpan<char> term = text.AsSpan(start..end).TrimStart("+-");
            int axis = term is [.., >= 'x' and <= 'z'] ? term[^1] - 'x' : -1;
            term = axis < 0 ? term : term[..^1].TrimEnd('*');
            if ((axis < 0 || term.Length > 0) && !TryParseFraction(term, out factor))
            {
                return false;
            }

            row += axis < 0 ? Vector3D.Zero : sign * factor * Vector3D.Unit(axis);
            shift += axis < 0 ? sign * WrittenDigits.RestoreFraction(factor) : 0;
        }

        return true;
    }

    private static bool TryParseFraction(ReadOnlySpan<char> text, out double value)
    {
        static double Number(ReadOnlySpan<char> digits) =>
            double.TryParse(digits, NumberStyles.AllowDecimalPoint, CultureInfo.InvariantCulture, out double number) ? number : double.NaN;
        int slash = text.IndexOf('/');
        value = slash < 0 ? Number(text) : Number(text[..slash]) / Number(text[(slash + 1)..]);
        return value is >= 0 and <= 100;
    }
}
