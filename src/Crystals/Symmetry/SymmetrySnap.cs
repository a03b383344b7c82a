using EwaldScf.Numerics;

namespace EwaldScf.Crystals;

/// <summary>
/// Gives back the symmetry that rounding took from a crystal, and no more. A symmetric crystal replaces the given one only if it
/// would have been written with the same digits, so 0.3333 becomes a third while 0.2501 stays a displacement.
/// </summary>
internal static class SymmetrySnap
{
    /// <summary>In bohr: the error allowed in any coordinate however many digits it has, for the noise that other programs leave.</summary>
    private const double Noise = 2e-5;

    private const double WidestSearch = 0.03;

    /// <summary>The snapped crystal, in the same cell, frame and order, a sentence for the user if anything moved, and the largest shift in bohr. Takes a valid crystal.</summary>
    public static (Crystal Crystal, string? Note, double Shift) Apply(Crystal crystal)
    {
        int before = Finder(crystal, SymmetryFinder.Tolerance).Order;
        Crystal restored = WithFractionsRestored(crystal);
        Crystal best = Widen(restored, ReferenceEquals(restored, crystal) ? before : Finder(restored, SymmetryFinder.Tolerance).Order);
        int after = ReferenceEquals(best, crystal) ? before : Finder(best, SymmetryFinder.Tolerance).Order;
        if (after <= before)
        {
            return (crystal, null, 0);
        }

        double atomShift = 0, latticeShift = 0;
        for (int atom = 0; atom < crystal.Atoms.Count; atom++)
        {
            Vector3D unmoved = best.Lattice.ToCartesian(crystal.Lattice.ToFractional(crystal.Atoms[atom].Position));
            atomShift = Math.Max(atomShift, (best.Atoms[atom].Position - unmoved).Length * Units.AngstromPerBohr);
        }

        for (int axis = 0; axis < 3; axis++)
        {
            latticeShift = Math.Max(latticeShift, (best.Lattice.Vectors[axis] - crystal.Lattice.Vectors[axis]).Length * Units.AngstromPerBohr);
        }

        string atoms = $"atoms moved by up to {atomShift:0.0e0} Å", vectors = $"lattice vectors moved by up to {latticeShift:0.0e0} Å";
        string moved = latticeShift < 1e-10 ? atoms : atomShift < 1e-10 ? vectors : $"{atoms} and {vectors}";
        string note = $"Rounded coordinates were snapped onto their symmetry: {moved}, which gives {after} operations in place of {before}. " +
            "Set 'symmetry: false' to keep them as written.";
        return (best, note, Math.Max(atomShift, latticeShift) / Units.AngstromPerBohr);
    }

    private static SymmetryFinder Finder(Crystal crystal, double tolerance) => new(crystal with { Lattice = crystal.Lattice.Reduced() }, tolerance);

    private static Crystal WithFractionsRestored(Crystal crystal)
    {
        Atom Restore(Atom atom)
        {
            Vector3D written = crystal.Lattice.ToFractional(atom.Position);
            var restored = new Vector3D(WrittenDigits.RestoreFraction(written.X), WrittenDigits.RestoreFraction(written.Y), WrittenDigits.RestoreFraction(written.Z));
            return (restored - written).Length < 1e-12 ? atom : atom with { Position = crystal.Lattice.ToCartesian(restored) };
        }

        // Rounding scatters; a coordinate that only happens to look like a third must not cost the crystal its symmetry.
        Crystal restored = crystal with { Atoms = [.. crystal.Atoms.Select(Restore)] };
        return restored.Atoms.SequenceEqual(crystal.Atoms) || Finder(restored, 10 * Noise).Order < Finder(crystal, 10 * Noise).Order ? crystal : restored;
    }

    // Tries the largest group that the digits could hide, then smaller ones, down to the order that the crystal has exactly.
    private static Crystal Widen(Crystal crystal, int exact)
    {
        Lattice lattice = crystal.Lattice;
        var cell = new WrittenLattice(lattice, Noise);
        Vector3D[] cartesian = [.. crystal.Atoms.Select(atom => Units.AngstromPerBohr * atom.Position)], fractional = [.. crystal.Atoms.Select(atom => lattice.ToFractional(atom.Position))];
        bool isCartesian = WrittenDigits.DecimalsOf(cartesian) < WrittenDigits.DecimalsOf(fractional);
        Vector3D perBohr = isCartesian ? Units.AngstromPerBohr * new Vector3D(1, 1, 1)
            : new(1 / lattice.Vectors.Row0.Length, 1 / lattice.Vectors.Row1.Length, 1 / lattice.Vectors.Row2.Length);
        var positions = WrittenDigits.Alike(isCartesian ? cartesian : fractional, Noise * perBohr, fewestDecimals: 4, fineDecimals: isCartesian ? 4 : 5);
        double atomError = positions.Uncertainty / Math.Min(perBohr.X, Math.Min(perBohr.Y, perBohr.Z));
        int tried = int.MaxValue;
        for (double tolerance = Math.Min(WidestSearch, 8 * (atomError + cell.Uncertainty)); tolerance > SymmetryFinder.Tolerance; tolerance /= 3)
        {
            SymmetryFinder finder = Finder(crystal, tolerance);
            if (finder.Order <= exact)
            {
                break;
            }

            if (finder.Order < tried && Symmetrise(crystal, finder, cell, positions, isCartesian) is { } snapped)
            {
                return snapped;
            }

            tried = finder.Order;
        }

        return crystal;
    }

    private static Crystal? Symmetrise(Crystal crystal, SymmetryFinder finder, WrittenLattice cell, WrittenDigits positions, bool isCartesian)
    {
        Matrix3 toUser = (crystal.Lattice.Vectors * crystal.Lattice.Reduced().Vectors.Inverse()).Round();
        List<Matrix3> rotations = finder.Cosets.ConvertAll(coset => toUser.Transpose().Inverse() * coset.Rotation * toUser.Transpose());
        if (cell.Symmetrised(rotations) is not { } lattice || PositionAverage.For(finder) is not { } average)
        {
            return null;
        }

        Matrix3 toFractional = isCartesian ? (Units.AngstromPerBohr * lattice.Vectors).Inverse() : Matrix3.Identity;
        Matrix3 forward = toFractional * toUser, back = forward.Inverse();
        Vector3D[] ProjectAtoms(Vector3D[] trial) => Array.ConvertAll(average.Apply(Array.ConvertAll(trial, point => point * forward)), point => point * back);

        // The average is orthogonal in Cartesian space. The inverse metric leads there, scaled so that no step overshoots (Gershgorin).
        Matrix3 inverse = isCartesian ? Matrix3.Identity : (lattice.Vectors * lattice.Vectors.Transpose()).Inverse();
        double Reach(int axis) => Enumerable.Range(0, 3).Sum(other => Math.Abs(inverse[axis, other]) * Math.Sqrt(inverse[axis, axis] / inverse[other, other]));
        return positions.Reconcile(ProjectAtoms, Matrix3.From((row, column) => inverse[row, column] / Reach(column))) is { } snapped
            ? new(lattice, [.. crystal.Atoms.Select((atom, index) => atom with { Position = lattice.ToCartesian(snapped[index] * toFractional) })])
            : null;
    }
}
