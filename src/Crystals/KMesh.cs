using EwaldScf.Numerics;

namespace EwaldScf.Crystals;

/// <summary>A Monkhorst–Pack mesh on the user's lattice: k = Σ_i (n_i + Shift_i)/Size_i · b_i. With no shift it passes through Γ.</summary>
internal sealed record KMesh(Index3 Size, Vector3D Shift = default)
{
    /// <summary>In bohr. It gives silicon 8³ points.</summary>
    public const double DefaultPeriod = 45;

    // In bohr. A Fermi surface needs a finer mesh than a gap does.
    private const double MetalPeriod = 70;

    public long Count => (long)Size.X * Size.Y * Size.Z;

    /// <summary>The mesh of an input that names none.</summary>
    public static KMesh ForScf(Crystal crystal, bool smeared) => Default(crystal, smeared || crystal.Atoms.All(atom => Elements.IsMetal(atom.Element)) ? MetalPeriod : DefaultPeriod);

    /// <summary>
    /// The smallest mesh through Γ that has the symmetry of the lattice and whose supercell repeats no sooner than the period,
    /// with one point along vacuum. Judging by the supercell makes the choice the same for a skewed cell as for a plain one.
    /// Band edges mostly lie at special points, so sizes above 3 are even, which meets the zone's faces, and a hexagonal zone's corner K is met.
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
        Vector3D corner = HexagonalCorner(rotations);
        corner = Enumerable.Range(0, 3).Any(axis => corner[axis] != 0 && reduced.Vectors[axis].Length >= period) ? Vector3D.Zero : corner;
        int enough = (int)Math.Ceiling(period / reduced.ShortestRow), most = enough == 1 ? 1 : (enough + 5) / 6 * 6;
        int Least(int axis) => Math.Min(enough, (int)Math.Ceiling(period / lattice.Vectors[axis].Length));
        static int Next(int size) => size < 4 ? size + 1 : size + 2 - size % 2;
        int Most(int axis) => crystal.HasVacuumAlong(axis) ? 1 : most;
        Index3 first = new(Next(Least(0) - 1), Next(Least(1) - 1), Next(Least(2) - 1)), last = new(Most(0), Most(1), Most(2));
        var best = new KMesh(last);
        for (int x = first.X; x <= last.X; x = Next(x))
        {
            for (int y = first.Y; y <= last.Y; y = Next(y))
            {
                for (int z = first.Z; z <= last.Z && (long)x * y * z < best.Count; z = Next(z))
                {
                    var scale = new Matrix3(new(x, 0, 0), new(0, y, 0), new(0, 0, z));
                    Matrix3 toSupercell = scale.Inverse() * toUser, back = toSupercell.Inverse();
                    if (rotations.TrueForAll(rotation => IsWhole(toSupercell * rotation * back)) && IsWhole(corner * back) &&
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

    // K, in fractions of the reciprocal vectors, is the third of one that a sixfold rotation turns into −K. Zero for other lattices.
    private static Vector3D HexagonalCorner(List<Matrix3> rotations) =>
        rotations.Where(rotation => rotation.Determinant > 0 && Math.Abs(rotation.Trace - 2) < 0.5).Take(1)
            .SelectMany(sixfold => Enumerable.Range(1, 26).Select(digits => 1.0 / 3 * new Vector3D(digits % 3, digits / 3 % 3, digits / 9)).Where(k => IsWhole(k * sixfold + k)))
            .FirstOrDefault();

    private static bool IsWhole(Vector3D vector) => (vector - vector.Round()).Length < 1e-6;

    private static bool IsWhole(Matrix3 matrix) => (matrix - matrix.Round()).Norm < 1e-6;
}

/// <param name="Position">Cartesian, in 1/bohr.</param>
/// <param name="Weight">The weights of a mesh sum to one.</param>
internal readonly record struct KPoint(Vector3D Position, double Weight);
