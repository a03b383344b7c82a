using EwaldScf.Crystals;
using EwaldScf.Numerics;

namespace EwaldScf.Xc;

/// <summary>One sphere of an atom's grid. Its weight is 4π r² dr.</summary>
internal readonly record struct RadialShell(double Radius, double Weight, LebedevRule Directions);

/// <summary>
/// The spheres around each atom. They depend on the composition and on nothing that moves, so the energy is smooth in the geometry
/// and a supercell has its cell's grid. The figures were chosen for the accuracy in docs/grid.md over about a hundred crystals.
/// </summary>
/// <param name="Spacing">Between the spheres at 3 bohr from an atom, before the factor for its element.</param>
/// <param name="Degree">Of the angular rules between the atoms.</param>
/// <param name="SmallestShare">Points of which their atom owns less than this are left out.</param>
/// <param name="Screening">Products of two functions are left out of a batch where their integral is below this.</param>
internal sealed record GridRecipe(double Spacing, double Degree, double SmallestShare, double Screening)
{
    /// <summary>For the early iterations of an SCF.</summary>
    public static GridRecipe Rough(Crystal crystal) => new(0.45, 0.45 * NormalDegree(crystal), 1e-4, 1e-6);

    public static GridRecipe For(GridQuality quality, Crystal crystal) => quality switch
    {
        GridQuality.Coarse => new(0.38, 0.65 * NormalDegree(crystal), 1e-8, 1e-8),
        GridQuality.Normal => new(0.3, NormalDegree(crystal), 1e-9, 1e-9),
        _ => new(0.16, 1.7 * NormalDegree(crystal), 1e-11, 1e-11),
    };

    /// <summary>The trapezoidal rule in t for r = 3 (t/n)⁴, which converges faster than any power of the spacing.</summary>
    public List<RadialShell> Shells(ElementBasis basis, double extent)
    {
        double steps = 12 / Spacing * basis.Element switch
        {
            <= 2 => 1.3,
            9 or 10 or 17 or 18 => 1.5,
            <= 10 => 1.1,
            <= 18 => 1.25,
            36 or 54 => 1.7,
            > 36 when basis.Ecp is null => 1.7,
            _ => 1.35,
        };
        var shells = new List<RadialShell>();
        for (int step = 1; shells.Count == 0 || shells[^1].Radius < extent; step++)
        {
            double radius = 3 * Math.Pow(step / steps, 4);
            shells.Add(new(radius, 16 * Math.PI * radius * radius * radius / step, RuleAt(basis.Element, radius)));
        }

        return shells;
    }

    // The error is largest where spheres meet in a hole between atoms. Close-packed metals have both the holes and density in them.
    // In halides and noble gases the conduction band lives in the holes, where the thin density makes a gradient functional rough.
    private static double NormalDegree(Crystal crystal)
    {
        int nonmetals = crystal.Atoms.Count(atom => atom.Element is 1 or (>= 5 and <= 8) or (>= 14 and <= 16) or (>= 32 and <= 34) or 52);
        return 5 * nonmetals < 2 * crystal.Atoms.Count ? 65 : 53;
    }

    // The degree grows with the radius until the sphere reaches the neighbours, and falls as they take over its weight.
    // Open d and f shells need more of it close to the nucleus, and a large atom's neighbours take over farther out.
    private LebedevRule RuleAt(int element, double radius)
    {
        double rising = radius / (element <= 2 ? 1.7 : element <= 10 ? 2.6 : 3.1) + (element <= 18 ? 0.06 : 0.14);
        double falling = Math.Max(0.3, (8.2 - radius / (element <= 18 ? 1 : 1.35)) / 3.7);
        double degree = Math.Max(7, Degree * Math.Min(1, Math.Min(rising, falling)));
        LebedevRule nearest = LebedevRule.All[0];
        foreach (LebedevRule rule in LebedevRule.All)
        {
            nearest = Math.Abs(rule.Degree - degree) <= Math.Abs(nearest.Degree - degree) ? rule : nearest;
        }

        return nearest;
    }
}
