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
        Crystal thirds = WithFractionsRestored(crystal);
        Crystal best = Widen(thirds);
        int after = Finder(best, SymmetryFinder.Tolerance).Order;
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
            return atom with { Position = atom.Position + crystal.Lattice.ToCartesian(restored - written) };
        }

        // Rounding scatters; a coordinate that only happens to look like a third must not cost the crystal its symmetry.
        Crystal restored = crystal with { Atoms = [.. crystal.Atoms.Select(Restore)] };
        return restored.Atoms.SequenceEqual(crystal.Atoms) || Finder(restored, 10 * Noise).Order < Finder(crystal, 10 * Noise).Order ? crystal : restored;
    }

    // Tries the largest group that the digits could hide, then smaller ones.
    private static Crystal Widen(Crystal crystal)
    {
        Lattice lattice = crystal.Lattice;
        Matrix3 angstroms = Units.AngstromPerBohr * lattice.Vectors;
        Vector3D noise = Noise * Units.AngstromPerBohr * new Vector3D(1, 1, 1);
        var rows = new WrittenDigits([angstroms.Row0, angstroms.Row1, angstroms.Row2], noise, fewestDecimals: 3);
        var cartesian = new WrittenDigits([.. crystal.Atoms.Select(atom => Units.AngstromPerBohr * atom.Position)], noise, fewestDecimals: 4);
        var fractional = new WrittenDigits(
            [.. crystal.Atoms.Select(atom => lattice.ToFractional(atom.Position))],
            new(Noise / lattice.Vectors.Row0.Length, Noise / lattice.Vectors.Row1.Length, Noise / lattice.Vectors.Row2.Length),
            fewestDecimals: 4);
        bool isCartesian = cartesian.Decimals < fractional.Decimals;
        double atomError = isCartesian ? cartesian.Uncertainty / Units.AngstromPerBohr : fractional.Uncertainty * lattice.Vectors.Norm;
        int tried = int.MaxValue, exact = Finder(crystal, SymmetryFinder.Tolerance).Order;
        for (double tolerance = Math.Min(WidestSearch, 8 * (atomError + rows.Uncertainty / Units.AngstromPerBohr)); tolerance > SymmetryFinder.Tolerance; tolerance /= 3)
        {
            SymmetryFinder finder = Finder(crystal, tolerance);
            if (finder.Order <= exact)
            {
                break;
            }

            if (finder.Order < tried && Symmetrise(crystal, finder, rows, isCartesian ? cartesian : fractional, isCartesian) is { } snapped)
            {
                return snapped;
            }

            tried = finder.Order;
        }

        return crystal;
    }

    private static Crystal? Symmetrise(Crystal crystal, SymmetryFinder finder, WrittenDigits rows, WrittenDigits positions, bool isCartesian)
    {
        Matrix3 toReduced = (crystal.Lattice.Reduced().Vectors * crystal.Lattice.Vectors.Inverse()).Round(), toUser = toReduced.Inverse();
        List<Matrix3> rotations = finder.Cosets.ConvertAll(coset => coset.Rotation);
        Vector3D[] ProjectRows(Vector3D[] trial)
        {
            Matrix3 vectors = toUser * LatticeSymmetry.Symmetrised(new(toReduced * new Matrix3(trial[0], trial[1], trial[2])), rotations).Vectors;
            return [vectors.Row0, vectors.Row1, vectors.Row2];
        }

        if (rows.Reconcile(ProjectRows) is not { } snappedRows || PositionAverage.For(finder) is not { } average)
        {
            return null;
        }

        var lattice = new Lattice(1 / Units.AngstromPerBohr * new Matrix3(snappedRows[0], snappedRows[1], snappedRows[2]));
        Matrix3 toFractional = isCartesian ? (Units.AngstromPerBohr * lattice.Vectors).Inverse() : Matrix3.Identity;
        Matrix3 forward = toFractional * toUser, back = forward.Inverse();
        Vector3D[] ProjectAtoms(Vector3D[] trial) => Array.ConvertAll(average.Apply(Array.ConvertAll(trial, point => point * forward)), point => point * back);
        return positions.Reconcile(ProjectAtoms) is { } snapped
            ? new(lattice, [.. crystal.Atoms.Select((atom, index) => atom with { Position = lattice.ToCartesian(snapped[index] * toFractional) })])
            : null;
    }
}
