using EwaldScf.Numerics;

namespace EwaldScf.Crystals;

/// <summary>The smallest cell that repeats to give a crystal.</summary>
internal static class PrimitiveCell
{
    /// <summary>The customary primitive vectors of a centred cell, as rows of fractional coordinates. R is the obverse setting on hexagonal axes.</summary>
    public static Matrix3 OfCentring(char centring) => centring switch
    {
        'F' => 0.5 * new Matrix3(new(0, 1, 1), new(1, 0, 1), new(1, 1, 0)),
        'I' => 0.5 * new Matrix3(new(-1, 1, 1), new(1, -1, 1), new(1, 1, -1)),
        'A' => 0.5 * new Matrix3(new(2, 0, 0), new(0, 1, -1), new(0, 1, 1)),
        'B' => 0.5 * new Matrix3(new(1, 0, -1), new(0, 2, 0), new(1, 0, 1)),
        'C' => 0.5 * new Matrix3(new(1, -1, 0), new(1, 1, 0), new(0, 0, 2)),
        'R' => 1.0 / 3 * new Matrix3(new(2, 1, 1), new(-1, 1, 1), new(-1, -2, 1)),
        _ => Matrix3.Identity,
    };

    /// <summary>The crystal on a primitive cell in the same Cartesian frame, keeping the first of each set of repeated atoms. A primitive cell comes back as it is.</summary>
    public static Crystal Of(Crystal crystal, double tolerance = SymmetryFinder.Tolerance)
    {
        Lattice reduced = crystal.Lattice.Reduced();
        var finder = new SymmetryFinder(crystal with { Lattice = reduced }, tolerance);
        if (finder.Translations.Count == 1)
        {
            return crystal;
        }

        Lattice lattice = new Lattice(Basis(finder.Translations) * reduced.Vectors).Reduced();
        foreach (char centring in "FIABCR")
        {
            Matrix3 customary = OfCentring(centring) * crystal.Lattice.Vectors, change = customary * lattice.Vectors.Inverse();
            if ((change - change.Round()).Norm < 1e-6 && Math.Abs(change.Round().Determinant) == 1)
            {
                return Keep(crystal, new(customary), finder);
            }
        }

        return Keep(crystal, lattice, finder);
    }

    private static Crystal Keep(Crystal crystal, Lattice lattice, SymmetryFinder finder)
    {
        (int Source, Vector3D Offset)[] orbits = finder.TranslationOrbits();
        return new Crystal(lattice, [.. crystal.Atoms.Where((_, index) => orbits[index].Source == index)]).Wrapped();
    }

    // A triangular basis of the lattice that the translations and the cell generate: for each axis, the shortest step along it
    // among the translations that have no part along the axes before it.
    private static Matrix3 Basis(List<Vector3D> translations)
    {
        Vector3D Row(int axis)
        {
            Vector3D best = Vector3D.Unit(axis);
            foreach (Vector3D step in translations)
            {
                bool flat = (axis < 1 || step.X < 1e-9) && (axis < 2 || step.Y < 1e-9);
                best = flat && step[axis] > 1e-9 && step[axis] < best[axis] ? step : best;
            }

            return best;
        }

        return new(Row(0), Row(1), Row(2));
    }
}
