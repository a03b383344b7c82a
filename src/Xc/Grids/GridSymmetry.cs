using EwaldScf.Crystals;
using EwaldScf.Numerics;

namespace EwaldScf.Xc;

/// <summary>The crystal's operations that also keep the angular rules: those that only permute and reflect the frame's axes.</summary>
internal sealed class GridSymmetry
{
    private readonly Crystal _crystal;
    private readonly Matrix3 _frame;
    private readonly SymmetryOperation[] _operations;

    // The rotations in the frame, as whole numbers, and the operations in fractional coordinates.
    private readonly Matrix3[] _permutations;
    private readonly Vector3D[] _translations;

    public GridSymmetry(Crystal crystal, SymmetryGroup group, Matrix3 frame)
    {
        (_crystal, _frame) = (crystal, frame);
        Matrix3 InFrame(SymmetryOperation operation) => frame.Transpose() * operation.Rotation * frame;
        static Matrix3 Rounded(Matrix3 matrix) => new(matrix.Row0.Round(), matrix.Row1.Round(), matrix.Row2.Round());
        _operations = [.. group.Operations.Where(operation => (InFrame(operation) - Rounded(InFrame(operation))).Norm < 1e-5)];
        _permutations = Array.ConvertAll(_operations, operation => Rounded(InFrame(operation)));
        _translations = Array.ConvertAll(_operations, operation => crystal.Lattice.ToFractional(operation.Translation));
    }

    /// <summary>The first atom of each orbit.</summary>
    public int[] IrreducibleAtoms() => [.. Enumerable.Range(0, _crystal.Atoms.Count).Where(atom => _operations.All(operation => operation.AtomImages[atom] >= atom))];

    /// <summary>One Cartesian direction for each orbit of the points around an atom and its like, with the weight of the whole orbit.</summary>
    public List<SpherePoint> IrreducibleDirections(int atom, LebedevRule rule)
    {
        Matrix3[] site = [.. _permutations.Where((_, index) => _operations[index].AtomImages[atom] == atom)];
        var directions = new List<SpherePoint>();
        foreach ((Vector3D direction, double weight) in rule.Points)
        {
            int fixing = 0, index = 0;
            for (; index < site.Length; index++)
            {
                // Permuting is exact, so the images can be ordered without a tolerance.
                Vector3D change = site[index] * direction - direction;
                double order = change.X != 0 ? change.X : change.Y != 0 ? change.Y : change.Z;
                fixing += order == 0 ? 1 : 0;
                if (order > 0)
                {
                    break;
                }
            }

            if (index == site.Length)
            {
                directions.Add(new(_frame * direction, weight * _operations.Length / fixing));
            }
        }

        return directions;
    }

    /// <summary>The image of a point that lies nearest to one fixed place in the cell. That packs the points into the smallest volume.</summary>
    public GridPoint Packed(GridPoint point)
    {
        var target = new Vector3D(0.0713, 0.1307, 0.2119);
        Vector3D fractional = _crystal.Lattice.ToFractional(point.Position), nearest = default;
        (int best, double shortest) = (0, double.PositiveInfinity);
        for (int index = 0; index < _operations.Length; index++)
        {
            Vector3D image = _operations[index].CellRotation * fractional + _translations[index] - target;
            image -= new Vector3D(Math.Round(image.X), Math.Round(image.Y), Math.Round(image.Z));
            double distance = _crystal.Lattice.ToCartesian(image).LengthSquared;
            if (distance < shortest)
            {
                (best, shortest, nearest) = (index, distance, image);
            }
        }

        // The position is rebuilt from its atom's, so that a symmetry that holds only to rounding does not move it off its sphere.
        int owner = _operations[best].AtomImages[point.Owner];
        Vector3D offset = best == 0 ? point.Offset : _frame * (_permutations[best] * (point.Offset * _frame)), position = _crystal.Atoms[owner].Position + offset;
        Index3 cell = (nearest + target - _crystal.Lattice.ToFractional(position)).Round();
        return new(position + _crystal.Lattice.ToCartesian(cell), point.Weight, owner, offset);
    }
}
