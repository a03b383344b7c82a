using EwaldScf.Crystals;
using EwaldScf.Integrals;
using EwaldScf.Numerics;

namespace EwaldScf.Workflows.Tests;

/// <summary>The optimiser on a Morse crystal, whose energy costs nothing and which the model Hessian knows nothing of.</summary>
public class OptimiserTests
{
    private static readonly Crystal Cubic = new(new(7 * Matrix3.Identity), [.. new Vector3D[] { new(0, 0, 0), new(0, 3.5, 3.5), new(3.5, 0, 3.5), new(3.5, 3.5, 0) }.Select(at => new Atom(29, at))]);

    private static readonly Crystal Distorted =
        Cubic.Displaced(0, new(0.5, -0.3, 0.2)).Displaced(2, new(-0.2, 0.4, 0.1)).Deformed(new(new(1.08, 0.03, -0.02), new(0.01, 0.97, 0.04), new(0.02, -0.05, 1.03)));

    [Theory]
    [InlineData((int)CellFreedom.Free)]
    [InlineData((int)CellFreedom.FixedVolume)]
    [InlineData((int)CellFreedom.Fixed)]
    public void TheGradientIsTheEnthalpysFarFromTheStart(int freedom)
    {
        CellCoordinates coordinates = For(Distorted, new() { Cell = (CellFreedom)freedom, Pressure = 1e-3 });
        var random = new Random(freedom);
        double[] Allowed() => coordinates.Constrain([.. Enumerable.Range(0, coordinates.Count).Select(_ => 0.1 * random.NextDouble())]);
        double[] point = Allowed(), direction = Allowed();
        double Enthalpy(double step) => coordinates.Enthalpy(Evaluate(coordinates, [.. point.Zip(direction, (x, d) => x + step * d)]));
        Assert.Equal((Enthalpy(1e-4) - Enthalpy(-1e-4)) / 2e-4, coordinates.Gradient(Evaluate(coordinates, point)).Zip(direction, (g, d) => g * d).Sum(), 1e-8);
    }

    [Theory]
    [InlineData(0, 0.012)]
    [InlineData(2e-3, 0.012)]
    [InlineData(0, 0.3)]
    [InlineData(0, 0.001)]
    public void ADistortedCrystalBecomesCubicAtTheTargetPressure(double pressure, double depth)
    {
        CellCoordinates coordinates = For(Distorted, new() { Pressure = pressure });
        RelaxStep final = Minimise(coordinates, depth);
        Crystal crystal = coordinates.CrystalAt(final.Coordinates);
        Assert.Equal(192, new SymmetryFinder(crystal.Reduced(), 1e-3).Order);
        Assert.InRange((final.Stress + pressure * Matrix3.Identity).Norm, 0, 1e-8);
        Matrix3 deformation = Distorted.Lattice.Vectors.Inverse() * crystal.Lattice.Vectors;
        Assert.InRange((deformation - deformation.Transpose()).Norm, 0, 1e-12);
    }

    [Fact]
    public void ConstraintsOnTheCellAreKept()
    {
        CellCoordinates atomsOnly = For(Distorted, new() { Cell = CellFreedom.Fixed }), shapeToo = For(Distorted, new() { Cell = CellFreedom.FixedVolume });
        Assert.Equal(Distorted.Lattice.Vectors, atomsOnly.CrystalAt(Minimise(atomsOnly).Coordinates).Lattice.Vectors);
        Crystal reshaped = shapeToo.CrystalAt(Minimise(shapeToo).Coordinates);
        Assert.Equal(Distorted.Lattice.Volume, reshaped.Lattice.Volume, 1e-9);
        Assert.Equal(192, new SymmetryFinder(reshaped.Reduced(), 1e-3).Order);
        Assert.False(For(Cubic, new() { Cell = CellFreedom.FixedVolume }).HasFreedom);
    }

    [Fact]
    public void TheSpaceGroupSurvivesForcesThatLackIt()
    {
        CellCoordinates coordinates = For(ReferenceCase.Load("beo").Crystal, new());
        RelaxStep step = Evaluate(coordinates, new double[coordinates.Count]);
        step.Forces[0] += new Vector3D(0.01, 0.02, 0.03);
        double[] next = new QuasiNewton(coordinates).Next([step with { Stress = step.Stress + 1e-4 * CellCoordinates.Strains[4] }]);
        Assert.True(next.Max(Math.Abs) > 1e-3);
        Assert.Equal(186, SpaceGroupFinder.Identify(coordinates.CrystalAt(next)).Group.Number);
    }

    private static CellCoordinates For(Crystal crystal, RelaxSettings settings) => new(crystal, SymmetryFinder.Find(crystal.Reduced()), settings);

    private static RelaxStep Minimise(CellCoordinates coordinates, double depth = 0.012)
    {
        var optimiser = new QuasiNewton(coordinates);
        var steps = new List<RelaxStep>();
        do
        {
            Assert.InRange(steps.Count, 0, 40);
            steps.Add(Evaluate(coordinates, optimiser.Next(steps), depth));
        }
        while (coordinates.Residuals(steps[^1]) is not ( < 1e-7, < 1e-9));
        return steps[^1];
    }

    private static RelaxStep Evaluate(CellCoordinates coordinates, double[] point, double depth = 0.012)
    {
        Crystal crystal = coordinates.CrystalAt(point);
        var derivatives = new EnergyDerivatives(crystal.Atoms.Count);
        double energy = 0;
        for (int atom = 0; atom < crystal.Atoms.Count; atom++)
        {
            foreach (AtomImage other in crystal.ImagesWithin(crystal.Atoms[atom].Position, 30).Where(image => image.Offset.Length > 0))
            {
                double decay = Math.Exp(-(other.Offset.Length - 5));
                energy += 0.5 * depth * decay * (decay - 2);
                derivatives.AddPair(atom, other.Atom, other.Offset, depth * decay * (1 - decay) / other.Offset.Length * other.Offset);
            }
        }

        return new(point, energy, [.. derivatives.Gradient.Select(gradient => -gradient)], 1 / crystal.Lattice.Volume * derivatives.Strain, 0, 0);
    }
}
