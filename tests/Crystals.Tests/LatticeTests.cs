using EwaldScf.Numerics;
using static EwaldScf.Crystals.Tests.Samples;

namespace EwaldScf.Crystals.Tests;

public class LatticeTests
{
    private static Lattice Any(Random random) => new(Diagonal(4, 5, 6) + 5 * new Matrix3(Vector(random) - Vector(random), Vector(random), 0.3 * Vector(random)));

    [Fact]
    public void ReductionFindsTheSameShortestVectorsFromAnyBasis() => ForSeeds(200, random =>
    {
        Lattice lattice = Any(random), reduced = new Lattice(Skew(random) * Skew(random) * lattice.Vectors).Reduced();
        Matrix3 change = reduced.Vectors * lattice.Vectors.Inverse();
        Assert.True((change - change.Round()).Norm < 1e-8);
        Assert.Equal(lattice.Volume, reduced.Vectors.Determinant, 1e-7);
        Assert.Equal(lattice.Reduced().Vectors.Norm, reduced.Vectors.Norm, 1e-8);
        Assert.Single(lattice.CellsWithin(Vector3D.Zero, 0.999999 * reduced.ShortestRow));
    });

    [Fact]
    public void TheLocatorAgreesWithAPlainSearch() => ForSeeds(200, random =>
    {
        Lattice lattice = Any(random).Reduced();
        var crystal = new Crystal(lattice, [.. Enumerable.Range(0, random.Next(1, 40)).Select(_ => new Atom(1, 60 * (Vector(random) - Vector(random))))]);
        Vector3D point = 30 * Vector(random);
        double nearest = crystal.Atoms.Min(atom => lattice.ShortestImage(atom.Position - point).Length);
        Assert.Equal(nearest, crystal.ImagesWithin(point, nearest + 1).Min(image => image.Offset.Length), 1e-9);
        Assert.Equal(nearest, new AtomLocator(crystal).Nearest(lattice.ToFractional(point), 1.001 * nearest).Value.Offset.Length, 1e-9);
        Assert.Null(new AtomLocator(crystal).Nearest(lattice.ToFractional(point), 0.999 * nearest));
    });

    [Fact]
    public void CellParametersGiveBackTheMetric() => ForSeeds(100, random =>
    {
        Matrix3 given = Any(random).Reduced().Vectors, rebuilt = CellParameters.Of(new(given)).ToLattice().Vectors;
        Assert.True((given * given.Transpose() - rebuilt * rebuilt.Transpose()).Norm < 1e-9);
    });

    [Theory]
    [InlineData("fe", 26)]
    [InlineData("IRON", 26)]
    [InlineData("26", 26)]
    [InlineData("Aluminum", 13)]
    [InlineData("Og", 118)]
    [InlineData("119", null)]
    [InlineData("Xx", null)]
    public void ElementsAreFoundByAnyName(string text, int? number) => Assert.Equal(number, Elements.Find(text));

    [Fact]
    public void OverlapsAndFlatCellsAreRefusedByName()
    {
        InputException overlap = Assert.Throws<InputException>(() => CrystalValidation.Check(Make(Fcc(5.4), (14, 0.5, 0.5, 0.5), (31, 0, 0, 0), (33, 1, -3, 0.999))));
        Assert.Contains("atom 2 (Ga) and atom 3 (As)", overlap.Cause);
        Assert.Equal("crystal.atoms.2", overlap.Key);
        Assert.All([0, 1e-12, 1e-3], height =>
            Assert.Contains("flat", Assert.Throws<InputException>(() => CrystalValidation.Check(Make(new(new(4, 0, 0), new(0, 4, 0), new(4, 4, height)), (1, 0, 0, 0)))).Cause));
    }

    [Fact]
    public void WrongUnitsAreNoticed()
    {
        Assert.Contains("bohr", Assert.Single(CrystalValidation.Check(Silicon.Deformed(1 / Units.AngstromPerBohr * Matrix3.Identity))));
        Assert.Contains("nm", Assert.Throws<InputException>(() => CrystalValidation.Check(Magnesium.Deformed(0.1 * Matrix3.Identity))).Remedy);
        Assert.Contains("density", Assert.Throws<InputException>(() => CrystalValidation.Check(Supercell(Silicon, 2, 2, 2).Deformed(0.1 * Matrix3.Identity))).Cause);
        Crystal argon = Make(Fcc(5.26), (18, 0, 0, 0)), atom = Make(Diagonal(12, 12, 12), (3, 0, 0, 0)), molecule = Make(Diagonal(30, 30, 30), (1, 0, 0, 0), (1, 0.0247, 0, 0));
        Assert.All([Silicon, Magnesium, argon, atom, molecule], crystal => Assert.Empty(CrystalValidation.Check(crystal)));
    }
}
