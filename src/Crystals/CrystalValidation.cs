using EwaldScf.Numerics;

namespace EwaldScf.Crystals;

/// <summary>Refuses a crystal that cannot be meant, and warns of one that probably is not.</summary>
internal static class CrystalValidation
{
    // 0.4 Å, little over half the shortest bond there is (0.74 Å in H₂).
    private const double SmallestDistance = 0.4 / Units.AngstromPerBohr;
    private const double LargestLength = 1e4 / Units.AngstromPerBohr;
    private const double LargestCoordinate = 1e6 / Units.AngstromPerBohr;

    // Distances over the sum of the covalent radii. Real bonds lie between 0.6 (Cr₂) and 1.2; bohr read as Å multiplies them by 1.89.
    private const double Squeezed = 0.55;
    private const double Stretched = 1.45;
    private const double Isolated = 2.3;

    /// <summary>Returns warnings, or throws an <see cref="InputException"/> with its key. Call it before anything else uses the crystal.</summary>
    /// <param name="name">What messages call an atom, if not by its number.</param>
    public static List<string> Check(Crystal crystal, Func<int, string>? name = null)
    {
        name ??= atom => $"atom {atom + 1} ({Elements.Symbol(crystal.Atoms[atom].Element)})";
        CheckLattice(crystal.Lattice);
        if (crystal.Atoms.Count == 0)
        {
            throw new InputException("The crystal has no atoms.", "List at least one.") { Key = "crystal.atoms" };
        }

        for (int atom = 0; atom < crystal.Atoms.Count; atom++)
        {
            if (!(crystal.Atoms[atom].Position.Length < LargestCoordinate))
            {
                throw new InputException($"The position of {name(atom)} is not within 1e6 Å of the origin.", "Check its coordinates.")
                { Key = $"crystal.atoms.{atom}" };
            }
        }

        return CheckDistances(crystal.Reduced(), name);
    }

    public static void CheckLattice(Lattice lattice)
    {
        static InputException Fault(string cause, string remedy) => new(cause, remedy) { Key = "crystal.lattice" };
        double a = lattice.Vectors.Row0.Length, b = lattice.Vectors.Row1.Length, c = lattice.Vectors.Row2.Length;
        if (!(Math.Max(a, Math.Max(b, c)) < LargestLength))
        {
            throw Fault("A lattice vector is not a length under 10,000 Å.", "Give the lattice in Å.");
        }

        if (!(lattice.Volume > 1e-9 * Math.Max(1, a * b * c)))
        {
            throw Fault("The cell is flat: its three lattice vectors lie in one plane.", "Give three independent vectors; for a slab, make the third cross some vacuum.");
        }

        double shortest = lattice.Reduced().ShortestRow;
        if (shortest < SmallestDistance)
        {
            throw Fault(
                $"The cell is flat or tiny: it repeats after {shortest * Units.AngstromPerBohr:G3} Å, so each atom overlaps its own image.",
                "Give three independent vectors, in Å (1 nm is 10 Å).");
        }
    }

    private static List<string> CheckDistances(Crystal crystal, Func<int, string> name)
    {
        var locator = new AtomLocator(crystal);
        double Radius(int atom) => Elements.CovalentRadius(crystal.Atoms[atom].Element);
        double largestRadius = 0, filled = 0, mass = 0;
        for (int atom = 0; atom < crystal.Atoms.Count; atom++)
        {
            largestRadius = Math.Max(largestRadius, Radius(atom));
            filled += 4.0 / 3 * Math.PI * Math.Pow(Radius(atom), 3) / crystal.Lattice.Volume;
            mass += Elements.Mass(crystal.Atoms[atom].Element);
        }

        // One dalton per cubic ångström is 1.66054 g/cm³.
        string Density() => $"The density is {1.66054 * mass / (crystal.Lattice.Volume * Math.Pow(Units.AngstromPerBohr, 3)):G4} g/cm³";
        if (filled > 30)
        {
            throw new InputException($"{Density()}, and the atoms overlap throughout.", "Give the lattice in Å; if it is in nm, multiply it by 10.") { Key = "crystal.lattice" };
        }

        (double Ratio, int Atom, AtomImage Other) closest = (double.PositiveInfinity, 0, default);
        string Describe(int atom, AtomImage other) =>
            $"{name(Math.Min(atom, other.Atom))} and {(other.Atom == atom ? "its own image" : name(Math.Max(atom, other.Atom)))} " +
            $"are {other.Offset.Length * Units.AngstromPerBohr:0.###} Å apart";
        for (int atom = 0; atom < crystal.Atoms.Count; atom++)
        {
            if (locator.Nearest(locator.Fractional[atom], Math.Min(Isolated, closest.Ratio) * (Radius(atom) + largestRadius), except: atom) is not { } other)
            {
                continue;
            }

            if (other.Offset.Length < SmallestDistance)
            {
                throw new InputException($"Two atoms overlap: {Describe(atom, other)}.", "Remove or move one; coordinates that differ by a whole cell are the same place.")
                { Key = $"crystal.atoms.{Math.Max(atom, other.Atom)}" };
            }

            double ratio = other.Offset.Length / (Radius(atom) + Radius(other.Atom));
            closest = ratio < closest.Ratio ? (ratio, atom, other) : closest;
        }

        bool bonds = crystal.Atoms.Any(atom => atom.Element is not (2 or 10 or 18 or 36 or 54 or 86));
        return closest.Ratio switch
        {
            < Squeezed => [$"Very close atoms: {Describe(closest.Atom, closest.Other)}, {closest.Ratio:0.00} of a normal bond. {Density()}. Check the coordinates, and that lengths are in Å."],
            > Stretched and < Isolated when bonds =>
                [$"{Density()} and no atoms are bonded: {Describe(closest.Atom, closest.Other)}, and none are closer. If the lengths are in bohr, multiply them by 0.529177 to get Å."],
            _ => [],
        };
    }
}
