using System.Numerics;
using System.Runtime.CompilerServices;
using EwaldScf.Crystals;
using EwaldScf.Numerics;

namespace EwaldScf.Xc;

/// <summary>The solid harmonics and their first and second derivatives, as sparse polynomials.</summary>
internal static unsafe class HarmonicDerivatives
{
    /// <summary>S, then ∂x, ∂y, ∂z, then ∂xx, ∂xy, ∂xz, ∂yy, ∂yz, ∂zz.</summary>
    public const int PerFunction = 10;

    /// <summary>How many monomials the highest shell needs.</summary>
    public const int MonomialCount = 35;

    private static readonly Term[][]?[] Tables = new Term[Shell.MaximumAngularMomentum + 1][][];

    /// <summary>The polynomials of function m = 0 … 2l start at m · PerFunction.</summary>
    public static Term[][] Of(int l) => Tables[l] ??= Differentiate(l);

    /// <summary>Writes the monomials up to a degree, in the order of <see cref="Monomials"/>.</summary>
    public static void FillMonomials<T>(int degree, Vector<T> x, Vector<T> y, Vector<T> z, Vector<T>* monomials)
        where T : unmanaged
    {
        monomials[0] = Vector<T>.One;
        for (int current = 1, lower = 0, next = 1; current <= degree; current++)
        {
            // x times all of the degree below, y times those without x, and z times the last.
            int end = next;
            for (; lower < end; lower++)
            {
                monomials[next++] = x * monomials[lower];
            }

            for (int source = end - current; source < end; source++)
            {
                monomials[next++] = y * monomials[source];
            }

            monomials[next++] = z * monomials[end - 1];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector<T> Evaluate<T>(Term[] polynomial, Vector<T>* monomials)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        Vector<T> sum = default;
        foreach (Term term in polynomial)
        {
            sum = Precision<T>.MultiplyAdd(Precision<T>.All(term.Coefficient), monomials[term.Monomial], sum);
        }

        return sum;
    }

    private static Term[][] Differentiate(int l)
    {
        double[] table = SolidHarmonics.Coefficients(l);
        int count = Monomials.CountOf(l), start = Monomials.CountUpTo(l - 1);
        var polynomials = new Term[(2 * l + 1) * PerFunction][];
        for (int index = 0; index < polynomials.Length; index++)
        {
            Index3 orders = Monomials.Powers[index % PerFunction];
            var terms = new List<Term>();
            for (int column = 0; column < count; column++)
            {
                Index3 powers = Monomials.Powers[start + column];
                double coefficient = table[index / PerFunction * count + column] * Falling(powers.X, orders.X) * Falling(powers.Y, orders.Y) * Falling(powers.Z, orders.Z);
                if (coefficient != 0)
                {
                    terms.Add(new(coefficient, Monomials.IndexOf(powers - orders)));
                }
            }

            polynomials[index] = [.. terms];
        }

        return polynomials;
    }

    private static int Falling(int power, int order) => order == 0 ? 1 : power * Falling(power - 1, order - 1);

    internal readonly record struct Term(double Coefficient, int Monomial);
}
