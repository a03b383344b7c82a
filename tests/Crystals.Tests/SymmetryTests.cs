using EwaldScf.Numerics;
using static EwaldScf.Crystals.Tests.Samples;

namespace EwaldScf.Crystals.Tests;

public class SymmetryTests
{
    [Fact]
    public void ReferenceCrystalsHaveTheirOperations() => Assert.All(ReferenceCase.Names, name =>
        Assert.Equal(ReferenceStages.Expected(name).GetProperty("symmetry_operations").GetInt32(), Order(ReferenceCase.Load(name).Crystal)));

    [Fact]
    public void OperationsCarryAtomsAsTheySayAndFormAGroup() => ForSeeds(12, random =>
    {
        Crystal crystal = Disguised(Supercell(random.Next(2) == 0 ? Silicon : Magnesium, 1, random.Next(1, 3), random.Next(1, 4)), random).Reduced();
        IReadOnlyList<SymmetryOperation> operations = SymmetryFinder.Find(crystal).Operations;
        Assert.Equal((Matrix3.Identity, Vector3D.Zero), (operations[0].Rotation, operations[0].Translation));
        foreach (SymmetryOperation operation in operations)
        {
            Assert.True((operation.Rotation * operation.Rotation.Transpose() - Matrix3.Identity).Norm < 1e-14);
            var cell = new Index3(1, -2, 3);
            for (int atom = 0; atom < crystal.Atoms.Count; atom++)
            {
                Vector3D image = crystal.Atoms[operation.AtomImages[atom]].Position + crystal.Lattice.ToCartesian(operation.CellShifts[atom] + operation.RotateCell(cell));
                Assert.True((operation.Apply(crystal.Atoms[atom].Position + crystal.Lattice.ToCartesian(cell)) - image).Length < 1e-10);
            }

            SymmetryOperation other = operations[random.Next(operations.Count)];
            Assert.Single(operations, each => each.CellRotation == operation.CellRotation * other.CellRotation && each.AtomImages[0] == operation.AtomImages[other.AtomImages[0]]);
        }
    });

    [Fact]
    public void SupercellsKeepTheirTranslationsUntilADefectTakesThem()
    {
        Crystal perfect = Supercell(Silicon, 8, 8, 8);
        Assert.Equal(48 * 512, Order(perfect));
        Assert.Equal(24, Order(perfect with { Atoms = [.. perfect.Atoms.Where((_, index) => index != 700)] }));
        Assert.Equal(1, Order(perfect.Displaced(700, new(1e-4, 2e-4, 4e-4))));
    }

    [Fact]
    public void MomentsAndSmallChangesLowerTheSymmetry()
    {
        Crystal iron = Make(Diagonal(2.87, 2.87, 2.87), (26, 0, 0, 0), (26, 0.5, 0.5, 0.5));
        Assert.Equal(96, Order(iron));
        Assert.Equal(48, Order(iron with { Atoms = [iron.Atoms[0] with { Moment = 2 }, iron.Atoms[1] with { Moment = -2 }] }));
        Assert.Equal(8, Order(Silicon.Displaced(1, new(1e-5, 0, 0))));
        Assert.Equal(16, Order(Silicon.Deformed(Diagonal(1, 1, 1 + 1e-5))));
    }

    [Fact]
    public void ThePrimitiveCellUndoesASupercell() => ForSeeds(20, random =>
    {
        Crystal primitive = PrimitiveCell.Of(Disguised(Supercell(Magnesium, random.Next(1, 4), random.Next(1, 4), random.Next(1, 4)), random));
        Assert.Equal(Magnesium.Lattice.Volume, primitive.Lattice.Volume, 1e-8);
        Assert.Equal((2, 24), (primitive.Atoms.Count, Order(primitive)));
    });

    [Fact]
    public void AllSettingsExpandAndAreNamedAgainInAnyCell()
    {
        Assert.Equal(530, SpaceGroupTable.All.Count);
        var random = new Random(230);
        foreach (SpaceGroup group in SpaceGroupTable.All)
        {
            Assert.Same(group, Assert.Single(SpaceGroupTable.Find(group.Name)));
            Assert.Contains(SpaceGroupTable.Find($"{group.Number}"), each => each.Number == group.Number);
            Crystal crystal = Disguised(General(group, random), random);
            Assert.Equal((group.Name, group.Operations().Count), (group.Name, Order(crystal)));
            Assert.Equal((group.Name, group.Number), (group.Name, SpaceGroupFinder.Identify(crystal).Group.Number));
        }
    }

    [Fact]
    public void AMirrorImageHasTheOtherHand() =>
        Assert.Equal(152, SpaceGroupFinder.Identify(General(SpaceGroupTable.Find("P3_221")[0], new(1)).Deformed(-1 * Matrix3.Identity)).Group.Number);

    [Theory]
    [InlineData("f m -3 m", "Fm-3m")]
    [InlineData("F M 3 M", "Fm-3m")]
    [InlineData("P6₃/mmc", "P63/mmc")]
    [InlineData("P2(1)/n", "P121/n1")]
    [InlineData("R3\u0304c:R", "R-3c:R")]
    [InlineData("F d -3 m Z", "Fd-3m:2")]
    [InlineData("P 21/n 21/m 21/a", "Pnma")]
    [InlineData("Pbnm", "Pbnm")]
    [InlineData("Cmca", "Cmce")]
    [InlineData("14:c", "P1121/a")]
    public void SymbolsAreFoundHoweverTheyAreSpelt(string text, string name) => Assert.Equal(name, SpaceGroupTable.Find(text)[0].Name);
}
