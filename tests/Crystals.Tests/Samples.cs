using CsCheck;
using EwaldScf.Numerics;

namespace EwaldScf.Crystals.Tests;

/// <summary>Crystals to test with, and ways to disguise them.</summary>
internal static class Samples
{
    public static Crystal Silicon => Make(Fcc(5.431), (14, 0, 0, 0), (14, 0.25, 0.25, 0.25));

    public static Crystal Magnesium => Make(Hexagonal(3.21, 5.21), (12, 1 / 3.0, 2 / 3.0, 0.25), (12, 2 / 3.0, 1 / 3.0, 0.75));

    public static Matrix3 Fcc(double a) => a * PrimitiveCell.OfCentring('F');

    public static Matrix3 Diagonal(double x, double y, double z) => new(new(x, 0, 0), new(0, y, 0), new(0, 0, z));

    public static Matrix3 Hexagonal(double a, double c) => new(new(a, 0, 0), new(-a / 2, a * Math.Sqrt(0.75), 0), new(0, 0, c));

    public static Crystal Make(Matrix3 angstroms, params (int Element, double X, double Y, double Z)[] atoms)
    {
        var lattice = new Lattice(1 / Units.AngstromPerBohr * angstroms);
        return new(lattice, [.. atoms.Select(atom => new Atom(atom.Element, lattice.ToCartesian(new(atom.X, atom.Y, atom.Z))))]);
    }

    /// <summary>Runs a property on a fixed sequence of random sources.</summary>
    public static void ForSeeds(int count, Action<Random> property)
    {
        var source = new PCG(1, 2026);
        for (int index = 0; index < count; index++)
        {
            property(new Random(Gen.Int[0, int.MaxValue - 1].Generate(source, null, out _)));
        }
    }

    public static Vector3D Vector(Random random) => new(random.NextDouble(), random.NextDouble(), random.NextDouble());

    public static Matrix3 Rotation(Random random)
    {
        Vector3D x = Vector(random) - Vector(random), y = x.Cross(Vector(random) - Vector(random));
        (x, y) = (x / x.Length, y / y.Length);
        return new(x, y, x.Cross(y));
    }

    /// <summary>A whole-number matrix of determinant ±1.</summary>
    public static Matrix3 Skew(Random random)
    {
        Matrix3 skew = random.Next(2) == 0 ? Matrix3.Identity : new(new(0, 1, 0), new(1, 0, 0), new(0, 0, 1));
        for (int step = 0; step < 4; step++)
        {
            int row = random.Next(3);
            skew = (Matrix3.Identity + random.Next(-2, 3) * Matrix3.Outer(Vector3D.Unit(row), Vector3D.Unit((row + random.Next(1, 3)) % 3))) * skew;
        }

        return skew;
    }

    /// <summary>The same crystal turned, on other lattice vectors, about another origin, with its atoms shuffled into other cells.</summary>
    public static Crystal Disguised(Crystal crystal, Random random)
    {
        Vector3D origin = 5 * Vector(random);
        Atom[] atoms = [.. crystal.Atoms.Select(atom => atom with { Position = atom.Position + origin + crystal.Lattice.ToCartesian((6 * Vector(random)).Round()) })];
        random.Shuffle(atoms);
        return new Crystal(new(Skew(random) * crystal.Lattice.Vectors), atoms).Deformed(Rotation(random));
    }

    public static Crystal Supercell(Crystal crystal, int x, int y, int z) => new(
        new(Diagonal(x, y, z) * crystal.Lattice.Vectors),
        [.. from cell in Enumerable.Range(0, x * y * z)
            from atom in crystal.Atoms
            select atom with { Position = atom.Position + crystal.Lattice.ToCartesian(new(cell / (y * z), cell / z % y, cell % z)) }]);

    /// <summary>Three elements on general positions of a setting, which leave it no higher symmetry.</summary>
    public static Crystal General(SpaceGroup group, Random random)
    {
        double Between(double low, double high) => low + (high - low) * random.NextDouble();
        Lattice lattice = new CellParameters(Between(20, 30), Between(20, 30), Between(20, 30), Between(65, 110), Between(92, 115), Between(92, 110)).CompletedFor(group).ToLattice();
        while (true)
        {
            Site[] sites = [new("", 1, Vector(random)), new("", 6, Vector(random)), new("", 8, Vector(random))];
            Crystal crystal = AsymmetricUnit.Expand(lattice, group.Operations(), sites, 1000).Crystal;
            var locator = new AtomLocator(crystal);
            if (crystal.Atoms.Count == 3 * group.Operations().Count && Enumerable.Range(0, crystal.Atoms.Count).All(atom => locator.Nearest(locator.Fractional[atom], 1, atom) is null))
            {
                return crystal;
            }
        }
    }

    public static int Order(Crystal crystal) => SymmetryFinder.Find(crystal.Reduced()).Order;
}
