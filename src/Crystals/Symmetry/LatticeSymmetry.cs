using EwaldScf.Numerics;

namespace EwaldScf.Crystals;

/// <summary>The point group of a lattice, as whole-number matrices W that act on fractional coordinates: x' = W·x.</summary>
internal static class LatticeSymmetry
{
    /// <summary>The rotations that move each vector of a reduced lattice to within the tolerance (in bohr) of a lattice vector. Identity first.</summary>
    public static List<Matrix3> Rotations(Lattice reduced, double tolerance)
    {
        List<Vector3D> first = OfSameLength(reduced, 0, tolerance), second = OfSameLength(reduced, 1, tolerance), third = OfSameLength(reduced, 2, tolerance);
        List<Matrix3> rotations = [Matrix3.Identity];
        Matrix3 vectors = reduced.Vectors;
        double product = vectors.Row0.Dot(vectors.Row1), slack = 2 * tolerance * (vectors.Row0.Length + vectors.Row1.Length);
        foreach (Vector3D a in first)
        {
            foreach (Vector3D b in second)
            {
                if (Math.Abs(reduced.ToCartesian(a).Dot(reduced.ToCartesian(b)) - product) > slack)
                {
                    continue;
                }

                foreach (Vector3D c in third)
                {
                    Matrix3 rotation = new Matrix3(a, b, c).Transpose();
                    if (Math.Abs(rotation.Determinant) == 1 && rotation != Matrix3.Identity && Mismatch(reduced, rotation) <= tolerance)
                    {
                        rotations.Add(rotation);
                    }
                }
            }
        }

        return rotations;
    }

    /// <summary>The orthogonal matrix closest to the Cartesian form of W.</summary>
    public static Matrix3 ToCartesian(Lattice lattice, Matrix3 rotation)
    {
        if (rotation == Matrix3.Identity)
        {
            return rotation;
        }

        // Newton's iteration for the polar decomposition; it doubles the correct digits each time.
        Matrix3 columns = lattice.Vectors.Transpose(), result = columns * rotation * columns.Inverse();
        for (int step = 0; step < 5; step++)
        {
            result = 0.5 * (result + result.Inverse().Transpose());
        }

        return result;
    }

    /// <summary>The lattice under the pure strain that gives it the metric averaged over a group of rotations.</summary>
    public static Lattice Symmetrised(Lattice lattice, IReadOnlyList<Matrix3> rotations)
    {
        Matrix3 vectors = lattice.Vectors, metric = vectors * vectors.Transpose(), sum = Matrix3.Zero;
        foreach (Matrix3 rotation in rotations)
        {
            sum += rotation.Transpose() * metric * rotation;
        }

        // The strain is the square root of this matrix, by Heron's iteration from the identity.
        Matrix3 inverse = vectors.Inverse(), squared = 1.0 / rotations.Count * inverse * sum * inverse.Transpose(), root = Matrix3.Identity;
        for (int step = 0; step < 5; step++)
        {
            root = 0.5 * (root + root.Inverse() * squared);
        }

        return new(vectors * root);
    }

    private static double Mismatch(Lattice lattice, Matrix3 rotation)
    {
        Matrix3 error = lattice.Vectors * ToCartesian(lattice, rotation).Transpose() - rotation.Transpose() * lattice.Vectors;
        return Math.Max(error.Row0.Length, Math.Max(error.Row1.Length, error.Row2.Length));
    }

    // On a Minkowski-reduced basis, the image of a basis vector has no coefficient beyond ±2.
    private static List<Vector3D> OfSameLength(Lattice lattice, int axis, double tolerance)
    {
        var found = new List<Vector3D>();
        double length = lattice.Vectors[axis].Length;
        for (int index = 0; index < 125; index++)
        {
            var cell = new Vector3D(index / 25 - 2, index / 5 % 5 - 2, index % 5 - 2);
            if (Math.Abs(lattice.ToCartesian(cell).Length - length) <= tolerance)
            {
                found.Add(cell);
            }
        }

        return found;
    }
}
