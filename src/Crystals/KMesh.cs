using EwaldScf.Numerics;

namespace EwaldScf.Crystals;

/// <summary>A Monkhorst–Pack mesh on the user's lattice: k = Σ_i (n_i + Shift_i)/Size_i · b_i. With no shift it passes through Γ.</summary>
internal sealed record KMesh(Index3 Size, Vector3D Shift = default)
{
    /// <summary>In bohr. It gives silicon 7³ points, aluminium 9³ and bcc iron 10³.</summary>
    public const double DefaultPeriod = 45;

    public long Count => (long)Size.X * Size.Y * Size.Z;

    /// <summary>
    /// The smallest mesh through Γ that has the symmetry of the lattice and whose supercell repeats no sooner than the period,
    /// with one point along vacuum. Judging by the supercell makes the choice the same for a skewed cell as for a plain one.
    /// </summary>
    public static KMesh Default(Crystal crystal, double period = DefaultPeriod)
    {
        // A vector across vacuum is replaced by a long one at right angles, so that it neither needs points nor breaks symmetry.
        Vector3D Row(int axis) => crystal.HasVacuumAlong(axis)
            ? (2 + axis) * period * crystal.Lattice.Height(axis) / (2 * Math.PI) * crystal.Lattice.Reciprocal.Vectors[axis]
            : crystal.Lattice.Vectors[axis];
        Lattice lattice = new(new(Row(0), Row(1), Row(2))), reduced = lattice.Reduced();

        // The tolerance is loose so that a slightly strained cell keeps the mesh of the perfect one.
        List<Matrix3> rotations = LatticeSymmetry.Rotations(reduced, 0.02 * reduced.ShortestRow);
        Matrix3 toUser = (reduced.Vectors * lattice.Vectors.Inverse()).Transpose();
        int most = (int)Math.Ceiling(period / reduced.ShortestRow);
        int Least(int axis) => Math.Min(most, (int)Math.Ceiling(period / lattice.Vectors[axis].Length));
        int Most(int axis) => crystal.HasVacuumAlong(axis) ? 1 : most;
        Index3 first = new(Least(0), Least(1), Least(2)), last = new(Most(0), Most(1), Most(2));
        var best = new KMesh(last);
        for (int x = first.X; x <= last.X; x++)
        {
            for (int y = first.Y; y <= last.Y; y++)
            {
                for (int z = first.Z; z <= last.Z && (long)x * y * z < best.Count; z++)
                {
                    var scale = new Matrix3(new(x, 0, 0), new(0, y, 0), new(0, 0, z));
                    Matrix3 toSupercell = scale.Inverse() * toUser, back = toSupercell.Inverse();
                    if (rotations.TrueForAll(rotation => IsWhole(toSupercell * rotation * back)) &&
                        new Lattice(scale * lattice.Vectors).Reduced().ShortestRow >= period)
                    {
                        best = new(new Index3(x, y, z));
                    }
                }
            }
        }

        return best;
    }

    /// <summary>What a Cartesian rotation does to the whole numbers n of the mesh's points, or null if it takes some off the mesh.</summary>
    public FractionalOperation? ActionOf(Matrix3 rotation, Lattice userLattice)
    {
        Matrix3 vectors = userLattice.Vectors, supercell = new(Size.X * vectors.Row0, Size.Y * vectors.Row1, Size.Z * vectors.Row2);
        Matrix3 steps = supercell * rotation * supercell.Inverse(), whole = steps.Round();
        Vector3D offset = whole * Shift - Shift;

        // An element that is not whole is a fraction with a mesh size below it, so at least 1e-3 from a whole number.
        return (steps - whole).Norm < 5e-4 && (offset - offset.Round()).Length < 1e-9 ? new(whole, offset.Round()) : null;
    }

    private static bool IsWhole(Matrix3 matrix) => (matrix - matrix.Round()).Norm < 1e-6;
}

/// <param name="Position">Cartesian, in 1/bohr.</param>
/// <param name="Weight">The weights of a mesh sum to one.</param>
internal readonly record struct KPoint(Vector3D Position, double Weight);
