using EwaldScf.Crystals;
using EwaldScf.Numerics;

namespace EwaldScf.Workflows;

/// <summary>
/// The second derivatives of a network of springs, by the atoms' displacements and the strain, in the order of <see cref="CellCoordinates"/>.
/// A bond of length r changes by u_j − u_i + ε r, so the model knows how atoms follow the cell and that long waves are soft.
/// It sets only how fast a relaxation goes, never where it ends.
/// </summary>
internal sealed class ModelHessian
{
    // A bond's stiffness is this over Z r³, with Z the coordination. The bulk moduli of diamond, Si, GaAs, MgO, Al and Cu give 24 to 33.
    private const double Stretching = 30;
    private const double HydrogenFactor = 0.4;

    // In units of a bond's stiffness: bending, from the shear modulus of Si; and a weak sideways spring for torsions and straight angles.
    private const double Bending = 0.06;
    private const double Sideways = 0.02;

    // How fast a bond fades as it outgrows the shortest ones of its atoms. Covalent radii above 0.9 Å would make neighbouring cations look bonded.
    private const double Fading = 8;
    private const double LargestRadius = 1.7;
    private const double LongestBond = 9;

    // What holds unbonded atoms and layers: in hartree/bohr², and 5 GPa.
    private const double SoftestAtom = 2e-3;
    private const double SoftestModulus = 5 / Units.GigapascalPerAtomicUnit;

    private readonly DenseMatrix _matrix;

    private ModelHessian(int size) => _matrix = new(size, size);

    public static DenseMatrix Of(Crystal crystal)
    {
        int count = crystal.Atoms.Count;
        var model = new ModelHessian(3 * count + 6);
        Bond[][] bonds = FindBonds(crystal.Reduced());
        double filled = 0;
        for (int atom = 0; atom < count; atom++)
        {
            double coordination = Math.Max(4, bonds[atom].Sum(bond => bond.Weight));
            filled += Math.Min(crystal.Lattice.Volume / count, 300);
            for (int first = 0; first < bonds[atom].Length; first++)
            {
                model.AddBond(atom, bonds[atom][first], coordination);
                for (int second = 0; second < first; second++)
                {
                    model.AddAngle(atom, bonds[atom][first], bonds[atom][second], coordination);
                }
            }
        }

        for (int index = 0; index < model._matrix.Rows; index++)
        {
            model._matrix.Real[index * (model._matrix.Rows + 1)] += index < 3 * count ? SoftestAtom : SoftestModulus * filled;
        }

        return model._matrix;
    }

    private static Bond[][] FindBonds(Crystal crystal)
    {
        double Radius(int atom) => Math.Min(LargestRadius, Elements.CovalentRadius(crystal.Atoms[atom].Element));
        double Factor(int atom) => crystal.Atoms[atom].Element == 1 ? HydrogenFactor : 1;
        double Stretch(int atom, AtomImage other) => other.Offset.Length / (Radius(atom) + Radius(other.Atom));
        AtomImage[][] neighbours = [.. crystal.Atoms.Select(atom => crystal.ImagesWithin(atom.Position, LongestBond).Where(image => image.Offset.LengthSquared > 0).ToArray())];
        double[] shortest = [.. neighbours.Select((images, atom) => images.Select(image => Stretch(atom, image)).DefaultIfEmpty(1).Min())];
        Bond Make(int atom, AtomImage other) => new(
            other.Atom, other.Offset, Math.Exp(-Fading * (Stretch(atom, other) / Math.Max(shortest[atom], shortest[other.Atom]) - 1)) is var weight && weight < 1 ? weight : 1,
            Stretching * Factor(atom) * Factor(other.Atom) / Math.Pow(other.Offset.Length, 3));
        return [.. neighbours.Select((images, atom) => images.Select(image => Make(atom, image)).Where(bond => bond.Weight > 1e-3).ToArray())];
    }

    // Each of its two atoms adds half of a bond.
    private void AddBond(int atom, Bond bond, double coordination)
    {
        double stiffness = 0.5 * bond.Weight * bond.Stiffness / coordination;
        AddSpring(stiffness, atom, (bond, bond.Offset / bond.Offset.Length));
        for (int axis = 0; axis < 3; axis++)
        {
            AddSpring(Sideways * stiffness, atom, (bond, Vector3D.Unit(axis)));
        }
    }

    // A spring on the cosine of the angle.
    private void AddAngle(int atom, Bond a, Bond b, double coordination)
    {
        if (a.Weight * b.Weight < 1e-2)
        {
            return;
        }

        Vector3D alongA = a.Offset / a.Offset.Length, alongB = b.Offset / b.Offset.Length;
        double cosine = alongA.Dot(alongB);
        double stiffness = Bending * 3 / (coordination - 1) * a.Weight * b.Weight * Math.Sqrt(a.Stiffness * b.Stiffness) / coordination * a.Offset.Length * b.Offset.Length;
        AddSpring(stiffness, atom, (a, (alongB - cosine * alongA) / a.Offset.Length), (b, (alongA - cosine * alongB) / b.Offset.Length));
    }

    // ½ k (Σ slope · change of the bond)².
    private void AddSpring(double stiffness, int atom, params ReadOnlySpan<(Bond Bond, Vector3D Slope)> terms)
    {
        Span<(int Index, double Value)> row = stackalloc (int, double)[12 * terms.Length];
        int size = _matrix.Rows, filled = 0;
        foreach ((Bond bond, Vector3D slope) in terms)
        {
            for (int part = 0; part < 6; part++)
            {
                row[filled++] = part < 3 ? (3 * bond.Atom + part, slope[part]) : (3 * atom + part - 3, -slope[part - 3]);
                row[filled++] = (size - 6 + part, slope.Dot(CellCoordinates.Strains[part] * bond.Offset));
            }
        }

        foreach ((int i, double left) in row)
        {
            foreach ((int j, double right) in row)
            {
                _matrix.Real[i * size + j] += stiffness * left * right;
            }
        }
    }

    private readonly record struct Bond(int Atom, Vector3D Offset, double Weight, double Stiffness);
}
