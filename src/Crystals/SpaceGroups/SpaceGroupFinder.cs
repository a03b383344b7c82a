using EwaldScf.Numerics;

namespace EwaldScf.Crystals;

/// <param name="Group">In its standard setting.</param>
/// <param name="Conventional">That setting's cell, in the crystal's own Cartesian frame.</param>
/// <param name="PrimitiveCells">How many primitive cells the crystal's cell holds.</param>
internal sealed record Identification(SpaceGroup Group, Lattice Conventional, int PrimitiveCells);

/// <summary>
/// Names the space group of a crystal in any cell and orientation. It tries each right-handed cell that the symmetry axes suggest
/// against each tabulated group of the same point group, and accepts when some origin makes the operations equal.
/// </summary>
internal static class SpaceGroupFinder
{
    // The first group of each of the 32 point groups, and one past the last.
    private static ReadOnlySpan<int> ClassStarts =>
        [1, 2, 3, 6, 10, 16, 25, 47, 75, 81, 83, 89, 99, 111, 123, 143, 147, 149, 156, 162, 168, 174, 175, 177, 183, 187, 191, 195, 200, 207, 215, 221, 231];

    /// <summary>Atoms with different starting moments count as different.</summary>
    public static Identification Identify(Crystal crystal)
    {
        Crystal primitive = PrimitiveCell.Of(crystal).Reduced();
        List<FractionalOperation> found = new SymmetryFinder(primitive).Cosets;
        List<Matrix3> cells = CandidateCells(primitive.Lattice, found);
        static SpaceGroup Standard(int number) => SpaceGroupTable.All.Find(group => group.Number == number)!;
        int pointGroup = 0;
        while (Census(Standard(ClassStarts[pointGroup]).Cosets) != Census(found))
        {
            pointGroup++;
        }

        for (int number = ClassStarts[pointGroup]; number < ClassStarts[pointGroup + 1]; number++)
        {
            SpaceGroup group = Standard(number);
            foreach (Matrix3 cell in cells)
            {
                if (Matches(found, group, cell))
                {
                    return new(group, new(cell * primitive.Lattice.Vectors), crystal.Atoms.Count / primitive.Atoms.Count);
                }
            }
        }

        throw new InvalidOperationException("The crystal's operations match no space group.");
    }

    // How many rotations there are of each of the ten kinds, which tells the point groups apart.
    private static long Census(List<FractionalOperation> cosets)
    {
        long census = 0;
        foreach (FractionalOperation coset in cosets)
        {
            double sign = coset.Rotation.Determinant;
            census += 1L << (4 * (int)(sign * coset.Rotation.Trace + 1 + (sign > 0 ? 0 : 5)));
        }

        return census;
    }

    // Rows in the primitive lattice's coordinates: vectors along the axes, and short ones across the axis of highest order.
    private static List<Matrix3> CandidateCells(Lattice lattice, List<FractionalOperation> cosets)
    {
        var vectors = new List<Vector3D>();
        void Add(Vector3D vector) => vectors.AddRange(vectors.Contains(vector) ? [] : [vector, -vector]);
        Matrix3? principal = null;
        foreach (FractionalOperation coset in cosets)
        {
            Matrix3 proper = coset.Rotation.Determinant * coset.Rotation;
            if (proper.Trace < 3)
            {
                Add(NullVector(proper - Matrix3.Identity));
                principal = principal?.Trace >= proper.Trace ? principal : proper;
            }
        }

        if (principal is not { } rotation)
        {
            return [Matrix3.Identity];
        }

        // The plane across the axis holds the lattice vectors v with normal·v = 0.
        (Vector3D u, Vector3D v) = PlaneBasis(lattice, NullVector(rotation.Transpose() - Matrix3.Identity));
        Array.ForEach([u, v, u + v, u - v], Add);

        // In every standard setting with an axis, α is a right angle, and so is β or γ.
        bool AreSquare(Vector3D one, Vector3D other) =>
            Math.Abs(lattice.ToCartesian(one).Dot(lattice.ToCartesian(other))) < 0.05 * lattice.ToCartesian(one).Length * lattice.ToCartesian(other).Length;
        var cells = new List<Matrix3>();
        foreach (Vector3D c in vectors)
        {
            foreach (Vector3D b in vectors.Where(b => AreSquare(b, c)))
            {
                foreach (Vector3D a in vectors)
                {
                    if (a.Dot(b.Cross(c)) is >= 1 and <= 4 && (AreSquare(a, c) || AreSquare(a, b)))
                    {
                        cells.Add(new(a, b, c));
                    }
                }
            }
        }

        return cells;
    }

    // The shortest whole-number vector that a whole-number matrix of rank two takes to zero.
    private static Vector3D NullVector(Matrix3 matrix)
    {
        Vector3D vector = matrix.Row0.Cross(matrix.Row1);
        vector = vector != Vector3D.Zero ? vector : matrix.Row0.Cross(matrix.Row2);
        vector = vector != Vector3D.Zero ? vector : matrix.Row1.Cross(matrix.Row2);
        static double Divisor(double a, double b) => b == 0 ? Math.Abs(a) : Divisor(b, a % b);
        return vector / Divisor(Divisor(vector.X, vector.Y), vector.Z);
    }

    // Euclid's algorithm on the unit vectors leaves two in the plane; Gauss's reduction then shortens them.
    private static (Vector3D, Vector3D) PlaneBasis(Lattice lattice, Vector3D normal)
    {
        Vector3D[] basis = [Vector3D.Unit(0), Vector3D.Unit(1), Vector3D.Unit(2)];
        for (int axis = 0; axis < 2; axis++)
        {
            while (basis[axis].Dot(normal) != 0)
            {
                (basis[2], basis[axis]) = (basis[axis], basis[2] - Math.Round(basis[2].Dot(normal) / basis[axis].Dot(normal)) * basis[axis]);
            }
        }

        (Vector3D u, Vector3D v) = (basis[0], basis[1]);
        while (true)
        {
            Vector3D first = lattice.ToCartesian(u);
            v -= Math.Round(lattice.ToCartesian(v).Dot(first) / first.LengthSquared) * u;
            if (lattice.ToCartesian(v).LengthSquared >= first.LengthSquared * (1 - 1e-9))
            {
                return (u, v);
            }

            (u, v) = (v, u);
        }
    }

    private static bool Matches(List<FractionalOperation> found, SpaceGroup group, Matrix3 cell)
    {
        Matrix3 primitive = PrimitiveCell.OfCentring(group.Centring) * cell;
        if (Math.Abs(primitive.Determinant - 1) > 1e-9 || (primitive - primitive.Round()).Norm > 1e-9)
        {
            return false;
        }

        // An origin p must satisfy (W − 1)·p = t_found − t_tabulated, up to whole numbers, for every operation.
        Matrix3 toFound = cell.Transpose(), back = toFound.Inverse();
        var equations = new List<(Vector3D Row, double Value)>();
        foreach (FractionalOperation coset in group.Cosets)
        {
            Matrix3 rotation = toFound * coset.Rotation * back;
            int index = found.FindIndex(each => (each.Rotation - rotation).Norm < 1e-9);
            if (index < 0)
            {
                return false;
            }

            Vector3D difference = found[index].Translation - toFound * coset.Translation;
            for (int axis = 0; axis < 3; axis++)
            {
                equations.Add((found[index].Rotation[axis] - Vector3D.Unit(axis), difference[axis]));
            }
        }

        return IsSolvable(equations);
    }

    // Whole-number row operations keep the congruences. A row with a pivot can always be met; a zero row needs a whole value.
    private static bool IsSolvable(List<(Vector3D Row, double Value)> equations)
    {
        for (int axis = 0; axis < 3; axis++)
        {
            int position = equations.FindIndex(equation => equation.Row[axis] != 0);
            if (position < 0)
            {
                continue;
            }

            (Vector3D Row, double Value) pivot = equations[position];
            equations.RemoveAt(position);
            for (int index = 0; index < equations.Count; index++)
            {
                while (equations[index].Row[axis] != 0)
                {
                    (Vector3D row, double value) = equations[index];
                    double times = Math.Round(row[axis] / pivot.Row[axis]);
                    (Vector3D Row, double Value) rest = (row - times * pivot.Row, value - times * pivot.Value);
                    (equations[index], pivot) = rest.Row[axis] == 0 ? (rest, pivot) : (pivot, rest);
                }
            }
        }

        return equations.TrueForAll(equation => Math.Abs(equation.Value - Math.Round(equation.Value)) < 0.01);
    }
}
