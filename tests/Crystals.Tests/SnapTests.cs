using EwaldScf.Numerics;
using static EwaldScf.Crystals.Tests.Samples;

namespace EwaldScf.Crystals.Tests;

public class SnapTests
{
    private static Vector3D Rounded(Vector3D vector, int decimals) => new(Math.Round(vector.X, decimals), Math.Round(vector.Y, decimals), Math.Round(vector.Z, decimals));

    [Theory]
    [InlineData(0.333, 0.667)]
    [InlineData(0.3333, 0.6667)]
    [InlineData(0.3333, 0.6666)]
    [InlineData(0.333333, 0.66667)]
    public void RoundedThirdsAndRootsGetTheirSymmetryBack(double third, double twoThirds)
    {
        Crystal written = Make(new(new(3.21, 0, 0), new(-1.605, 2.7799, 0), new(0, 0, 5.21)), (12, third, twoThirds, 0.25), (12, twoThirds, third, 0.75));
        (Crystal snapped, string note, double shift) = SymmetrySnap.Apply(written);
        Assert.Equal(24, Order(snapped));
        Assert.Contains("24 operations", note);
        Assert.InRange(shift, 1e-5, 4e-3);
        Assert.True((snapped.Lattice.ToFractional(snapped.Atoms[0].Position) - new Vector3D(1, 2, 0.75) / 3).Length < 1e-12);
        Assert.True(Math.Abs(snapped.Lattice.Vectors[0, 1]) < 1e-12);
        Assert.Null(SymmetrySnap.Apply(snapped).Note);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void AnyGroupSurvivesBeingWrittenWithFiveDecimals(bool cartesian) => ForSeeds(25, random =>
    {
        SpaceGroup group = SpaceGroupTable.Find($"{random.Next(2, 200)}")[0];
        Crystal exact = General(group, random).Deformed(Rotation(random));
        Matrix3 rows = Units.AngstromPerBohr * exact.Lattice.Vectors;
        var lattice = new Lattice(1 / Units.AngstromPerBohr * new Matrix3(Rounded(rows.Row0, 5), Rounded(rows.Row1, 5), Rounded(rows.Row2, 5)));
        Vector3D Written(Vector3D position) =>
            cartesian ? Rounded(Units.AngstromPerBohr * position, 5) / Units.AngstromPerBohr : lattice.ToCartesian(Rounded(exact.Lattice.ToFractional(position), 5));
        Crystal snapped = SymmetrySnap.Apply(new(lattice, [.. exact.Atoms.Select(atom => atom with { Position = Written(atom.Position) })])).Crystal;
        Assert.Equal(group.Number, SpaceGroupFinder.Identify(snapped).Group.Number);
    });

    [Fact]
    public void ASkewedCellSurvivesBeingWrittenAsLengthsAndAngles() => ForSeeds(60, random =>
    {
        SpaceGroup group = SpaceGroupTable.Find($"{random.Next(16, 200)}")[0];
        Crystal exact = General(group, random).Deformed(0.4 * Matrix3.Identity);
        var skewed = new Lattice(new Matrix3(new(1, 0, 0), new(1, 1, 0), new(0, -1, 1)) * exact.Lattice.Vectors);
        Lattice lattice = new CellParameters([.. Enumerable.Range(0, 6).Select(index => (double?)double.Parse($"{CellParameters.Of(skewed)[index]:G6}"))]).ToLattice();
        var written = new Crystal(lattice, [.. exact.Atoms.Select(atom => atom with { Position = lattice.ToCartesian(Rounded(skewed.ToFractional(atom.Position), 5)) })]);
        Assert.True(group.Number == SpaceGroupFinder.Identify(SymmetrySnap.Apply(written).Crystal).Group.Number, $"{group} with {string.Join(", ", Enumerable.Range(0, 6).Select(index => CellParameters.Of(skewed)[index]))}");
    });

    [Fact]
    public void TiesThatWereRoundedBothWaysAreMended()
    {
        // A quarter of 5.431 is 1.35775.
        Crystal exact = Supercell(Silicon, 3, 3, 3);
        Crystal written = exact with { Atoms = [.. exact.Atoms.Select(atom => atom with { Position = Rounded(Units.AngstromPerBohr * atom.Position, 4) / Units.AngstromPerBohr })] };
        Assert.Equal(48 * 27, Order(SymmetrySnap.Apply(written).Crystal));
    }

    [Fact]
    public void DeliberateChangesStay()
    {
        Crystal[] changed =
        [
            Silicon.Displaced(1, new(1e-3, 0, 0)), Silicon.Displaced(1, new(1e-4, 0, 0)), Magnesium.Displaced(0, new(0, 0, 1e-3)),
            Silicon.Deformed(Diagonal(1, 1, 1.0001)), Make(Diagonal(4, 4, 4.001), (84, 0, 0, 0)),
            Make(Fcc(5.431), (14, 0, 0, 0), (14, 0.2501, 0.25, 0.25)), Make(Fcc(5.431), (14, 0, 0, 0), (14, 0.251, 0.251, 0.251)),
            Make(Fcc(4.2), (12, 0, 0, 0), (8, 0.5, 0.5, 0.5)).Displaced(1, new(0.001 / Units.AngstromPerBohr, 0, 0)),
            Make(Hexagonal(2.7, 4.4), (4, 1 / 3.0, 2 / 3.0, 0), (4, 2 / 3.0, 1 / 3.0, 0.5), (8, 1 / 3.0, 2 / 3.0, 0.378), (8, 2 / 3.0, 1 / 3.0, 0.8781)),
        ];
        Assert.All(changed, crystal => Assert.Same(crystal, SymmetrySnap.Apply(crystal).Crystal));
    }
}
