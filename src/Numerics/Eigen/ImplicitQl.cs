using System.Numerics;
using System.Runtime.CompilerServices;

namespace EwaldScf.Numerics;

/// <summary>The QL method with implicit shifts, for a real tridiagonal matrix whose norm is about 1.</summary>
internal static unsafe class ImplicitQl
{
    /// <summary>
    /// Leaves the eigenvalues, in no order, on the diagonal, and destroys the off-diagonal, which has a spare last element.
    /// The rotations are applied to the rows of the vectors, unless those are null.
    /// </summary>
    public static void Solve(Span<double> d, Span<double> e, MatrixView vectors)
    {
        int n = d.Length;
        for (int top = 0, sweeps = 0; top < n;)
        {
            int end = top;
            while (end < n - 1 && Math.Abs(e[end]) > 1e-16 * (Math.Abs(d[end]) + Math.Abs(d[end + 1])) + 1e-20)
            {
                end++;
            }

            if (end == top)
            {
                top++;
                continue;
            }

            if (++sweeps > 50 * n)
            {
                throw new ArithmeticException("The QL iteration did not converge.");
            }

            double half = (d[top + 1] - d[top]) / (2 * e[top]), sine = 1, cosine = 1, correction = 0;
            double pivot = d[end] - d[top] + e[top] / (half + Math.CopySign(Math.Sqrt(half * half + 1), half));
            for (int i = end - 1; i >= top; i--)
            {
                // Where bulge and pivot both vanish the matrix has split, and the nudge lets the sweep run out harmlessly.
                double bulge = sine * e[i], coupling = cosine * e[i];
                pivot = Math.Abs(pivot) < 1e-140 ? 1e-140 : pivot;
                double radius = e[i + 1] = Math.Sqrt(bulge * bulge + pivot * pivot), lower = d[i + 1] - correction;
                (sine, cosine) = (bulge / radius, pivot / radius);
                double turned = (d[i] - lower) * sine + 2 * cosine * coupling;
                correction = sine * turned;
                d[i + 1] = lower + correction;
                pivot = cosine * turned - coupling;
                if (vectors.Real is not null)
                {
                    Rotate(vectors.At(i).Real, vectors.At(i + 1).Real, n, cosine, sine);
                }
            }

            d[top] -= correction;
            e[top] = pivot;
            e[end] = 0;
        }
    }

    /// <summary>(x, y) ← (c x − s y, s x + c y).</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Rotate(double* x, double* y, int count, double cosine, double sine)
    {
        int k = 0;
        for (; k + Lanes.Count <= count; k += Lanes.Count)
        {
            Lanes first = Vector.Load(x + k), second = Vector.Load(y + k);
            (cosine * first - sine * second).Store(x + k);
            (sine * first + cosine * second).Store(y + k);
        }

        for (; k < count; k++)
        {
            (x[k], y[k]) = (cosine * x[k] - sine * y[k], sine * x[k] + cosine * y[k]);
        }
    }
}
