using EwaldScf.Crystals;

namespace EwaldScf.Formats;

/// <summary>Catches a valence basis that has lost its ECP, which would converge to a meaningless energy, and the reverse.</summary>
internal static class CoreCheck
{
    // The all-electron sets of the library score above 0.9 and its valence sets below 0.3.
    private const double Threshold = 0.7;

    /// <summary>The basis, with the library's ECP if it lacks one and its shells are a library set's.</summary>
    public static ElementBasis Completed(ElementBasis basis, Remarks remarks, ShellRules.Fault fault)
    {
        string symbol = Elements.Symbol(basis.Element);
        bool holdsCore = !LacksCore(basis);
        if (basis.Ecp is { CoreElectrons: >= 10 } && holdsCore)
        {
            remarks.Warnings.Add($"The basis of {symbol} looks all-electron, yet it has an ECP for {basis.Ecp.CoreElectrons} electrons. Check that they belong together.");
        }

        if (basis.Ecp is not null || holdsCore)
        {
            return basis;
        }

        foreach (BasisLibrary set in BasisLibrary.All)
        {
            if (set.Load(basis.Element) is { Ecp: { } ecp } known && HaveSameExponents(known, basis))
            {
                remarks.Notes.Add($"The shells of {symbol} are those of {set.Name}, a valence basis, so its ECP for {ecp.CoreElectrons} core electrons is used.");
                return basis with { Ecp = ecp };
            }
        }

        throw fault(
            $"The basis of {symbol} cannot describe a 1s core, so it is a valence basis, but it has no ECP.",
            $"Give the ECP that it was made for, in the same file or under 'basis.{symbol}.ecp'; 'ecp: none' there runs it as it is.");
    }

    public static bool LacksCore(ElementBasis basis) => basis.Element > 2 && CoreOverlap(basis) < Threshold;

    /// <summary>The squared projection on the s shells of the best one-Gaussian 1s orbital of the bare nucleus, whose exponent is 8Z²/9π.</summary>
    public static double CoreOverlap(ElementBasis basis)
    {
        Shell[] shells = [.. basis.Shells.Where(shell => shell.AngularMomentum == 0), new(0, [8.0 * basis.Element * basis.Element / (9 * Math.PI)], [1])];

        // Cholesky's factor of the overlap matrix: its last row holds the projections on the orthonormalised shells.
        var factor = new double[shells.Length, shells.Length];
        double projected = 0;
        for (int row = 0; row < shells.Length; row++)
        {
            projected = 0;
            for (int column = 0; column < row; column++)
            {
                double value = Overlap(shells[row], shells[column]);
                for (int inner = 0; inner < column; inner++)
                {
                    value -= factor[row, inner] * factor[column, inner];
                }

                factor[row, column] = factor[column, column] > 1e-5 ? value / factor[column, column] : 0;
                projected += factor[row, column] * factor[row, column];
            }

            factor[row, row] = Math.Sqrt(Math.Max(1 - projected, 0));
        }

        return projected;
    }

    private static double Overlap(Shell first, Shell second)
    {
        double sum = 0;
        for (int i = 0; i < first.Exponents.Length; i++)
        {
            for (int j = 0; j < second.Exponents.Length; j++)
            {
                sum += first.RadialCoefficients[i] * second.RadialCoefficients[j] * Math.Pow(Math.PI / (first.Exponents[i] + second.Exponents[j]), 1.5);
            }
        }

        return sum;
    }

    private static bool HaveSameExponents(ElementBasis first, ElementBasis second)
    {
        static double[] Sorted(ElementBasis basis) => [.. basis.Shells.SelectMany(shell => shell.Exponents).Order()];
        double[] a = Sorted(first), b = Sorted(second);
        return a.Length == b.Length && a.Zip(b).All(pair => Math.Abs(pair.First / pair.Second - 1) < 1e-5);
    }
}
