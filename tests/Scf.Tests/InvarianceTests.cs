using EwaldScf.Crystals;
using EwaldScf.Numerics;
using Xunit.Abstractions;
using static EwaldScf.Scf.Tests.Samples;

namespace EwaldScf.Scf.Tests;

/// <summary>One crystal, posed in different ways, has one energy.</summary>
public class InvarianceTests(ITestOutputHelper output)
{
    // Per atom: what the normal grid is good to. Where the grid's points are the same, only the SCF's convergence is left.
    private const double GridAccuracy = 2e-5;
    private const double SameGrid = 2e-7;

    [Theory]
    [InlineData("rotated")]
    [InlineData("left-handed")]
    [InlineData("skewed")]
    [InlineData("far atom")]
    public void TheWayACellIsWrittenChangesNeitherEnergyNorWork(string way)
    {
        Problem plain = ReferenceCase.Load("mgo", "kmesh=2");
        Matrix3 rows = plain.Crystal.Lattice.Vectors;
        ScfResult expected = plain.SolvedOnce("mgo 2"), actual = plain.With(crystal => way switch
        {
            "rotated" => crystal.Deformed(Rotation),
            "left-handed" => crystal with { Lattice = new(new(rows.Row1, rows.Row0, rows.Row2)) },
            "skewed" => crystal with { Lattice = new(rows with { Row2 = rows.Row2 + 3 * rows.Row0 }) },
            _ => crystal.Displaced(1, crystal.Lattice.ToCartesian(new(100, -3, 7))),
        }).Solved();
        AssertSame(way, expected, actual, SameGrid);
        Assert.Equal((expected.Pairs.Count, expected.Summary.SymmetryOperations, expected.Summary.IrreducibleKPoints), (actual.Pairs.Count, actual.Summary.SymmetryOperations, actual.Summary.IrreducibleKPoints));
        Assert.InRange(actual.Iterations, 1, expected.Iterations + 1);
    }

    [Theory]
    [InlineData("mgo")]
    [InlineData("gaas-k4")]
    public void AMeshEqualsItsSupercell(string name)
    {
        Problem problem = ReferenceCase.Load(name, "kmesh=2");
        AssertSame($"{name} supercell", problem.SolvedOnce($"{name} 2"), problem.Supercell().Solved(), SameGrid);
    }

    [Theory]
    [InlineData("mg", false)]
    [InlineData("mg", true)]
    [InlineData("si", false)]
    [InlineData("si", true)]
    public void SymmetryChangesNothing(string name, bool rotated)
    {
        Problem problem = name == "mg" ? Magnesium : ReferenceCase.Load(name, "kmesh=2"), posed = rotated ? problem.With(crystal => crystal.Deformed(Rotation)) : problem;
        ScfResult expected = problem.SolvedOnce($"{name} small");
        Assert.Equal(name == "mg" ? 24 : 48, expected.Summary.SymmetryOperations);
        AssertSame($"{name} without symmetry", expected, (posed with { UseSymmetry = false }).Solved(), GridAccuracy);
        if (rotated)
        {
            AssertSame($"{name} rotated", expected, posed.Solved(), SameGrid);
        }
    }

    [Theory]
    [InlineData(0.5, 0.5, 0.5, 12)]
    [InlineData(0.25, 0.25, 0.25, 6)]
    [InlineData(0.1, 0.2, 0.4, 1)]
    public void AShiftedMeshUsesOnlyTheOperationsThatKeepIt(double x, double y, double z, int operations)
    {
        Problem problem = LithiumHydride.OnMesh(3, 3, 3, new(x, y, z));
        ScfResult result = problem.Solved();
        Assert.Equal(operations, result.Summary.SymmetryOperations);
        AssertSame("shifted mesh", result, (problem with { UseSymmetry = false }).Solved(), GridAccuracy);
        Assert.Equal(ReferenceStages.Levels(result.Fock[0], result.Overlap, Vector3D.Zero), result.GammaLevels[0], (a, b) => Math.Abs(a - b) < 1e-9);
    }

    [Fact]
    public void AnUnevenMeshUsesOnlyTheOperationsThatKeepIt()
    {
        Problem problem = Box(2.6, "{element: Li, at: [0, 0, 0]}, {element: H, at: [0.5, 0.5, 0.5]}", "kmesh: [1, 2, 3]", "pob-DZVP-rev2");
        ScfResult result = problem.Solved();
        Assert.Equal(8, result.Summary.SymmetryOperations);
        AssertSame("uneven mesh", result, (problem with { UseSymmetry = false }).Solved(), GridAccuracy);
    }

    [Fact]
    public void AChargedMagneticMeshEqualsItsSupercell()
    {
        Problem problem = (LithiumHydride with { Charge = 0.5, Spin = new(0.5), Smearing = new(SmearingKind.Gaussian, 0.02) }).OnMesh(2, 1, 1);
        Assert.Equal(problem.Solved().FreeEnergy, (problem.Supercell() with { Spin = new(1) }).Solved().FreeEnergy / 2, GridAccuracy);
    }

    private void AssertSame(string label, ScfResult expected, ScfResult actual, double perAtom)
    {
        static double PerAtom(ScfResult result) => result.FreeEnergy / result.Problem.Crystal.Atoms.Count;
        output.WriteLine($"{label}: {PerAtom(actual) - PerAtom(expected):0.0e0} Ha per atom");
        Assert.Equal(PerAtom(expected), PerAtom(actual), perAtom);
        Assert.Equal(expected.Gap, actual.Gap, 0.5 * MilliElectronVolt);
    }
}
