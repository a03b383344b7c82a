using System.Numerics;
using EwaldScf.Numerics;

namespace EwaldScf.Crystals;

/// <summary>The labelled points of a crystal's primitive zone, as Cartesian vectors in the crystal's own frame, whatever its cell.</summary>
internal sealed class BrillouinZone
{
    public const string Convention = "Setyawan-Curtarolo";

    public BrillouinZone(Crystal crystal)
    {
        // Labels follow the symmetry that the user means, even in a run that keeps rounded coordinates as written.
        Crystal symmetric = SymmetrySnap.Apply(crystal).Crystal, primitive = PrimitiveCell.Of(symmetric).Reduced();
        Identification found = SpaceGroupFinder.Identify(symmetric);
        (Matrix3 cell, ZoneTable table) = Standard(found.Group, found.Conventional.Vectors);
        Rotations = SymmetryFinder.Find(primitive).Rotations();
        Primitive = new(Oriented(cell, primitive) * symmetric.Lattice.Vectors.Inverse() * crystal.Lattice.Vectors);
        (Name, StandardPath, Folding) = (table.Name, table.Path, found.PrimitiveCells);
        Points["G"] = Vector3D.Zero;
        foreach ((string label, double x, double y, double z) in table.Points)
        {
            Points[label] = Primitive.Reciprocal.ToCartesian(new(x, y, z));
        }
    }

    /// <summary>The shape of the zone, such as "FCC" or "BCT2".</summary>
    public string Name { get; }

    public string StandardPath { get; }

    public Dictionary<string, Vector3D> Points { get; } = [];

    /// <summary>The convention's primitive cell.</summary>
    public Lattice Primitive { get; }

    /// <summary>The crystal's point group, Cartesian.</summary>
    public List<Matrix3> Rotations { get; }

    /// <summary>How many primitive cells the crystal's cell holds: each of its k-points carries the bands of so many points of this zone.</summary>
    public int Folding { get; }

    private static (Matrix3 Primitive, ZoneTable Table) Standard(SpaceGroup group, Matrix3 cell)
    {
        char centring = group.Centring;
        Matrix3 primitive = PrimitiveCell.OfCentring(centring) * cell;
        return group.System switch
        {
            CrystalSystem.Cubic => (primitive, ZoneTable.Cubic(centring)),
            CrystalSystem.Tetragonal => (primitive, ZoneTable.Tetragonal(centring, cell.Row2.LengthSquared / cell.Row0.LengthSquared)),
            CrystalSystem.Orthorhombic => Orthorhombic(centring, cell),
            CrystalSystem.Monoclinic => Monoclinic(centring, cell),
            CrystalSystem.Triclinic => Triclinic(cell),
            _ => (primitive, centring == 'R' ? ZoneTable.Rhombohedral(primitive.Row0.Dot(primitive.Row1) / primitive.Row0.LengthSquared) : ZoneTable.Hexagonal()),
        };
    }

    private static (Matrix3, ZoneTable) Orthorhombic(char centring, Matrix3 cell)
    {
        Vector3D[] rows = centring == 'A' ? [cell.Row1, cell.Row2, cell.Row0] : [cell.Row0, cell.Row1, cell.Row2];
        centring = centring == 'A' ? 'C' : centring;
        rows.AsSpan(0, centring == 'C' ? 2 : 3).Sort((first, second) => first.Length.CompareTo(second.Length));
        cell = new(rows[0], rows[1], rows[2]);
        return (PrimitiveCell.OfCentring(centring) * cell, ZoneTable.Orthorhombic(centring, cell));
    }

    // The convention leaves open which b and c to take. Take the shortest for which its points do lie on the zone's surface.
    private static (Matrix3, ZoneTable) Monoclinic(char centring, Matrix3 cell)
    {
        Matrix3 toPrimitive = centring == 'C' ? 0.5 * new Matrix3(new(1, 1, 0), new(-1, 1, 0), new(0, 0, 2)) : Matrix3.Identity;
        Lattice reciprocal = new Lattice(PrimitiveCell.OfCentring(centring) * cell).Reciprocal.Reduced();
        List<Vector3D> faces = reciprocal.CellsWithin(Vector3D.Zero, reciprocal.Vectors.Norm * 1.5).FindAll(g => g != Index3.Zero).ConvertAll(g => reciprocal.ToCartesian(g));
        (double Cost, Matrix3 Primitive, ZoneTable? Table) best = (double.PositiveInfinity, default, null);
        for (int index = 0; index < 7 * 7 * 7 * 7; index++)
        {
            (int p, int q, int r, int s) = (index % 7 - 3, index / 7 % 7 - 3, index / 49 % 7 - 3, index / 343 - 3);
            Vector3D b = p * cell.Row0 + q * cell.Row2, c = r * cell.Row0 + s * cell.Row2;
            if (Math.Abs(p * s - q * r) != 1 || (centring == 'C' && q % 2 != 0) || b.Dot(c) < -1e-9)
            {
                continue;
            }

            var conventional = new Matrix3(cell.Row1, b, c);
            ZoneTable table = ZoneTable.Monoclinic(centring, conventional);
            Lattice trial = new Lattice(toPrimitive * conventional).Reciprocal;
            bool IsOnSurface(Vector3D k) => Math.Abs(faces.Max(g => k.Dot(g) / g.LengthSquared) - 0.5) < 1e-7;
            double cost = 1e9 * table.Points.Count(point => !IsOnSurface(trial.ToCartesian(new(point.X, point.Y, point.Z)))) + 1.001 * b.Length + c.Length;
            best = cost < best.Cost ? (cost, toPrimitive * conventional, table) : best;
        }

        return (best.Primitive, best.Table!);
    }

    // The reduced reciprocal cell, with its angles all acute or all obtuse and the third of them nearest a right angle.
    private static (Matrix3, ZoneTable) Triclinic(Matrix3 cell)
    {
        Matrix3 rows = new Lattice(cell).Reciprocal.Reduced().Vectors;
        static double Cosine(Vector3D u, Vector3D v) => Math.Round(u.Dot(v) / (u.Length * v.Length), 9);
        int[] order = [.. Enumerable.Range(0, 3).OrderByDescending(axis => Math.Abs(Cosine(rows[(axis + 1) % 3], rows[(axis + 2) % 3]))).ThenBy(axis => rows[axis].Length)];
        (Vector3D a, Vector3D b, Vector3D c) = (rows[order[0]], rows[order[1]], rows[order[2]]);
        bool isAcute = Cosine(a, b) * Cosine(b, c) * Cosine(a, c) > 0;
        (a, b) = (Cosine(a, c) > 0 == isAcute ? a : -a, Cosine(b, c) > 0 == isAcute ? b : -b);
        return (new Lattice(new(a, b, c)).Reciprocal.Vectors, ZoneTable.Triclinic(isAcute, isRight: Cosine(a, b) == 0));
    }

    // Where the atoms have less symmetry than the lattice, as in ilmenite, several standard cells give different bands.
    // A few structure factors, which know nothing of frame, origin or atom order, pick the same one every time.
    private Matrix3 Oriented(Matrix3 cell, Crystal primitive)
    {
        double Fingerprint(Matrix3 rows)
        {
            double sum = 0;
            foreach (Vector3D index in (ReadOnlySpan<Vector3D>)[new(1, 2, 4), new(3, -1, 2), new(2, 5, -3), new(4, 1, 6), new(6, -2, 4), new(1, 3, 6)])
            {
                Vector3D g = new Lattice(rows).Reciprocal.ToCartesian(index);
                sum += primitive.Atoms.Aggregate(Complex.Zero, (factor, atom) => factor + Complex.FromPolarCoordinates(atom.Element + 0.1 * (atom.Moment ?? 0), g.Dot(atom.Position))).Magnitude;
            }

            return sum;
        }

        Matrix3 best = cell;
        foreach (Matrix3 whole in LatticeSymmetry.Rotations(primitive.Lattice, SymmetryFinder.Tolerance))
        {
            Matrix3 turn = LatticeSymmetry.ToCartesian(primitive.Lattice, whole), turned = cell * turn.Transpose();
            if (Fingerprint(turned) > Fingerprint(best) + 1e-3 &&
                Rotations.TrueForAll(rotation => Rotations.Exists(other => (turn * rotation * turn.Transpose() - other).Norm < 1e-6)))
            {
                best = turned;
            }
        }

        return best;
    }
}
