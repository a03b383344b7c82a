using EwaldScf.Numerics;
using static EwaldScf.Crystals.Tests.Samples;

namespace EwaldScf.Crystals.Tests;

public class MeshTests
{
    // The counts are spglib's (get_ir_reciprocal_mesh).
    [Theory]
    [InlineData(4, 8)]
    [InlineData(8, 29)]
    [InlineData(60, 5216)]
    public void FccMeshesHaveTheirKnownStars(int size, int stars) =>
        Assert.Equal(stars, new IrreducibleMesh(new(new(size, size, size)), Silicon.Lattice, SymmetryFinder.Find(Silicon.Reduced())).Points.Length);

    [Fact]
    public void OnlyOperationsThatKeepTheMeshStay()
    {
        Crystal cubic = Make(Diagonal(3, 3, 3), (84, 0, 0, 0));
        Assert.Equal(8, SymmetryFinder.Find(cubic).Keeping(new(new(1, 2, 3)), cubic.Lattice).Order);
        Assert.Equal(12, SymmetryFinder.Find(Silicon.Reduced()).Keeping(new(new(3, 3, 3), new(0.5, 0.5, 0.5)), Silicon.Lattice).Order);
    }

    [Fact]
    public void StarsSumASymmetricFunctionAsTheWholeMeshDoes() => ForSeeds(40, random =>
    {
        Crystal crystal = Disguised(random.Next(2) == 0 ? Silicon : Magnesium, random);
        int size = random.Next(1, 6);
        double shift = random.Next(3) * 0.25;
        var mesh = new KMesh(new(size, size, random.Next(2) == 0 ? size : 2), new(shift, shift, random.Next(2) * 0.5));
        var reduced = new IrreducibleMesh(mesh, crystal.Lattice, SymmetryFinder.Find(crystal.Reduced()));
        Lattice lattice = crystal.Lattice.Reduced();
        double Band(Vector3D k) => lattice.CellsWithin(Vector3D.Zero, 17).Select(cell => lattice.ToCartesian(cell)).Sum(g => Math.Cos(k.Dot(g)) / (1 + g.Length));
        double mean = 0;
        for (int index = 0; index < mesh.Count; index++)
        {
            Vector3D steps = new Vector3D(index / (size * mesh.Size.Z), index / mesh.Size.Z % size, index % mesh.Size.Z) + mesh.Shift;
            double value = Band(crystal.Lattice.Reciprocal.ToCartesian(new(steps.X / size, steps.Y / size, steps.Z / mesh.Size.Z)));
            Assert.Equal(value, Band(reduced.Points[reduced.Map[index]].Position), 1e-9);
            mean += value / mesh.Count;
        }

        Assert.Equal(mean, reduced.Points.Sum(point => point.Weight * Band(point.Position)), 1e-9);
    });

    [Fact]
    public void TheDefaultMeshFollowsTheCrystalAndNotItsCell()
    {
        ForSeeds(10, random => Assert.Equal(new(8, 8, 8), KMesh.Default(Disguised(Silicon, random)).Size));
        Assert.Equal(new(8, 8, 8), KMesh.Default(Silicon.Deformed(Diagonal(1, 1.001, 0.999))).Size);
        Assert.Equal(new(12, 12, 6), KMesh.Default(Magnesium).Size);
        Assert.Equal(new(12, 12, 1), KMesh.Default(Make(Hexagonal(2.46, 12), (6, 0, 0, 0), (6, 1 / 3.0, 2 / 3.0, 0))).Size);
        Assert.Equal(new(3, 3, 3), KMesh.Default(Make(Hexagonal(13, 8), (6, 0, 0, 0), (6, 0.5, 0, 0.5), (6, 0, 0.5, 0.25), (6, 0.5, 0.5, 0.75), (6, 0.25, 0.25, 0), (6, 0.75, 0.75, 0))).Size);
        Assert.Equal(new(1, 1, 1), KMesh.Default(Make(Diagonal(10, 10, 10), (1, 0, 0, 0), (1, 0.074, 0, 0))).Size);
    }
}
