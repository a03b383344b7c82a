using EwaldScf.Numerics;

namespace EwaldScf.Xc;

/// <summary>One sphere of an atom's grid. Its weight is 4π r² dr.</summary>
internal readonly record struct RadialShell(double Radius, double Weight, LebedevRule Directions);

/// <summary>
/// The spheres around each atom. They depend on its element and on nothing that moves, so the energy is smooth in the geometry.
/// </summary>
/// <param name="Spacing">Between the spheres at 2 bohr from an atom of the second period.</param>
/// <param name="Bands">The size of the angular rule out to each radius.</param>
/// <param name="SmallestShare">Points of which their atom owns less than this are left out.</param>
/// <param name="Screening">Products of two functions are left out of a batch where their integral is below this.</param>
internal sealed record GridRecipe(double Spacing, (double Radius, int Points)[] Bands, double SmallestShare, double Screening)
{
    private const double Beyond = double.PositiveInfinity;

    /// <summary>For the early iterations of an SCF.</summary>
    public static GridRecipe Rough => new(0.4, [(0.3, 14), (0.8, 50), (4.5, 110), (Beyond, 50)], 1e-4, 1e-6);

    public static GridRecipe For(GridQuality quality) => quality switch
    {
        GridQuality.Coarse => new(0.25, [(0.2, 26), (0.6, 50), (1.2, 110), (5, 302), (Beyond, 110)], 1e-7, 1e-9),
        GridQuality.Normal => new(0.17, [(0.2, 26), (0.6, 110), (1.2, 194), (1.8, 434), (5, 974), (6.5, 434), (Beyond, 194)], 1e-9, 1e-10),
        _ => new(0.1, [(0.2, 50), (0.6, 194), (1.2, 434), (1.8, 974), (5.5, 2030), (7, 974), (Beyond, 434)], 1e-10, 1e-11),
    };

    /// <summary>The trapezoidal rule in t for r = 2 (t/n)³, which converges faster than any power of the spacing.</summary>
    public List<RadialShell> Shells(int element, double extent)
    {
        double steps = 6 / Spacing * (element <= 2 ? 0.8 : element <= 10 ? 1 : element <= 18 ? 1.15 : element <= 36 ? 1.3 : 1.5);
        var shells = new List<RadialShell>();
        for (int step = 1; shells.Count == 0 || shells[^1].Radius < extent; step++)
        {
            double radius = 2 * Math.Pow(step / steps, 3);
            int points = Array.Find(Bands, band => radius < band.Radius).Points;
            shells.Add(new(radius, 12 * Math.PI * radius * radius * radius / step, LebedevRule.WithPoints(points)));
        }

        return shells;
    }
}
