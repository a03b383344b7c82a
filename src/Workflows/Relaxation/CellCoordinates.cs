using EwaldScf.Crystals;
using EwaldScf.Integrals;
using EwaldScf.Numerics;

namespace EwaldScf.Workflows;

/// <summary>
/// The variables of a relaxation: each atom's displacement u in the starting cell, then the six parts of a symmetric strain ε.
/// An atom lies at (1 + ε)(r + u). A symmetric strain holds no rotation, and a step averaged over the space group keeps that group.
/// </summary>
internal sealed class CellCoordinates(Crystal start, SymmetryGroup symmetry, RelaxSettings settings)
{
    /// <summary>An orthonormal basis of the symmetric matrices: xx, yy, zz, yz, zx, xy.</summary>
    public static Matrix3[] Strains { get; } = [.. Enumerable.Range(0, 6).Select(UnitStrain)];

    public int AtomCount => start.Atoms.Count;

    public int Count => 3 * AtomCount + 6;

    public CellFreedom Freedom => settings.Cell;

    /// <summary>Whether the symmetry and the constraints leave anything to vary.</summary>
    public bool HasFreedom
    {
        get
        {
            var random = new Random(1);
            return Array.Exists(Constrain([.. Enumerable.Range(0, Count).Select(_ => random.NextDouble())]), value => Math.Abs(value) > 1e-6);
        }
    }

    public static Vector3D Displacement(double[] point, int atom) => new(point[3 * atom], point[3 * atom + 1], point[3 * atom + 2]);

    public static Matrix3 Strain(double[] point) => Enumerable.Range(0, 6).Aggregate(Matrix3.Zero, (sum, part) => sum + point[point.Length - 6 + part] * Strains[part]);

    public static double LargestElement(Matrix3 matrix) => Enumerable.Range(0, 9).Max(index => Math.Abs(matrix[index / 3, index % 3]));

    public Crystal CrystalAt(double[] point) =>
        (start with { Atoms = [.. start.Atoms.Select((atom, index) => atom with { Position = atom.Position + Displacement(point, index) })] }).Deformed(Deformation(point));

    /// <summary>E − TS + pV, which is minimised.</summary>
    public double Enthalpy(RelaxStep step) => step.Energy + settings.Pressure * Volume(step);

    public double[] Gradient(RelaxStep step)
    {
        Matrix3 deformation = Deformation(step.Coordinates), inverse = (Matrix3.Identity + Strain(step.Coordinates)).Inverse();
        return Constrain(Pack([.. step.Forces.Select(force => -(deformation * force))], Volume(step) * ExcessStress(step) * inverse));
    }

    /// <summary>The largest force and stress that the relaxation can remove.</summary>
    public (double Force, double Stress) Residuals(RelaxStep step)
    {
        double[] allowed = Constrain(Pack(step.Forces, ExcessStress(step)));
        return (Enumerable.Range(0, AtomCount).Max(atom => Displacement(allowed, atom).Length), LargestElement(Strain(allowed)));
    }

    /// <summary>The stress that the cell is not meant to hold.</summary>
    public Matrix3 ExcessStress(RelaxStep step) => settings.Cell switch
    {
        CellFreedom.Free => step.Stress + settings.Pressure * Matrix3.Identity,
        CellFreedom.FixedVolume => Traceless(step.Stress),
        _ => Matrix3.Zero,
    };

    /// <summary>The part of a step or a gradient that keeps the space group, the atoms' centre and what is fixed of the cell.</summary>
    public double[] Constrain(double[] vector)
    {
        Matrix3 strain = Strain(vector);
        var parts = new EnergyDerivatives(AtomCount) { Strain = settings.Cell == CellFreedom.Free ? strain : settings.Cell == CellFreedom.Fixed ? Matrix3.Zero : Traceless(strain) };
        Vector3D mean = Enumerable.Range(0, AtomCount).Aggregate(Vector3D.Zero, (sum, atom) => sum + Displacement(vector, atom)) / AtomCount;
        for (int atom = 0; atom < AtomCount; atom++)
        {
            parts.Gradient[atom] = Displacement(vector, atom) - mean;
        }

        parts = parts.Symmetrised(symmetry);
        return Pack(parts.Gradient, parts.Strain);
    }

    private static Matrix3 Traceless(Matrix3 matrix) => matrix - matrix.Trace / 3 * Matrix3.Identity;

    private static Matrix3 UnitStrain(int part)
    {
        Matrix3 outer = Matrix3.Outer(Vector3D.Unit(part < 3 ? part : (part + 1) % 3), Vector3D.Unit(part < 3 ? part : (part + 2) % 3));
        return part < 3 ? outer : Math.Sqrt(0.5) * (outer + outer.Transpose());
    }

    private static double[] Pack(Vector3D[] atoms, Matrix3 cell) =>
        [.. atoms.SelectMany(vector => (double[])[vector.X, vector.Y, vector.Z]), .. Strains.Select(unit => (unit * cell).Trace)];

    private double Volume(RelaxStep step) => start.Lattice.Volume * Deformation(step.Coordinates).Determinant;

    private Matrix3 Deformation(double[] point)
    {
        Matrix3 deformation = Matrix3.Identity + Strain(point);
        return settings.Cell == CellFreedom.FixedVolume ? 1 / Math.Cbrt(deformation.Determinant) * deformation : deformation;
    }
}
