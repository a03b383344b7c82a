using EwaldScf.Numerics;

namespace EwaldScf.Crystals;

/// <summary>A cell as its lengths a, b, c in Å and its angles α, β, γ in degrees. Those that a space group fixes may be left null.</summary>
internal sealed class CellParameters(params double?[] values)
{
    private const double Degree = Math.PI / 180;

    public static string[] Names { get; } = ["a", "b", "c", "alpha", "beta", "gamma"];

    public double? this[int index] => values[index];

    public static CellParameters Of(Lattice lattice)
    {
        Matrix3 rows = Units.AngstromPerBohr * lattice.Vectors;
        static double Angle(Vector3D u, Vector3D v) => Math.Atan2(u.Cross(v).Length, u.Dot(v)) / Degree;
        return new(rows.Row0.Length, rows.Row1.Length, rows.Row2.Length, Angle(rows.Row1, rows.Row2), Angle(rows.Row0, rows.Row2), Angle(rows.Row0, rows.Row1));
    }

    /// <summary>The indices of the parameters that a setting leaves free.</summary>
    public static int[] FreeIn(SpaceGroup group) => group.System switch
    {
        CrystalSystem.Triclinic => [0, 1, 2, 3, 4, 5],
        CrystalSystem.Monoclinic => [0, 1, 2, 3 + group.UniqueAxis],
        CrystalSystem.Orthorhombic => [0, 1, 2],
        CrystalSystem.Cubic => [0],
        _ => group.Setting == "R" ? [0, 3] : [0, 2],
    };

    /// <summary>Why these parameters do not suit a setting, as the end of a sentence; null if they do.</summary>
    public string? ConflictWith(SpaceGroup group)
    {
        foreach (int index in FreeIn(group))
        {
            if (values[index] is null)
            {
                return $"needs {Names[index]}";
            }
        }

        CellParameters whole = CompletedFor(group);
        for (int index = 0; index < 6; index++)
        {
            // Files do give equal lengths with different last digits.
            if (Math.Abs(values[index] - whole[index] ?? 0) > 1e-4 * whole[index])
            {
                return $"needs {Names[index]} = {whole[index]}, not {values[index]}";
            }
        }

        return null;
    }

    /// <summary>All six, from those that the setting leaves free.</summary>
    public CellParameters CompletedFor(SpaceGroup group)
    {
        int[] free = FreeIn(group);
        bool isHexagonal = group.System is CrystalSystem.Trigonal or CrystalSystem.Hexagonal;
        double? Value(int index) =>
            free.Contains(index) ? values[index] : index < 3 ? values[0] : group.Setting == "R" ? values[3] : index == 5 && isHexagonal ? 120 : 90;
        return new(Value(0), Value(1), Value(2), Value(3), Value(4), Value(5));
    }

    /// <summary>The lattice with a along x and b in the xy plane. Takes all six parameters.</summary>
    public Lattice ToLattice()
    {
        // 109.47 is the angle of a body-centred cubic lattice's primitive cell, whose cosine is −1/3.
        static double Cosine(double angle) => angle switch
        {
            60 => 0.5,
            90 => 0,
            120 => -0.5,
            109.47 or 109.471 or 109.4712 or 109.47122 => -1.0 / 3,
            _ => Math.Cos(angle * Degree),
        };
        double a = values[0]!.Value, b = values[1]!.Value, c = values[2]!.Value;
        double cosAlpha = Cosine(values[3]!.Value), cosBeta = Cosine(values[4]!.Value), cosGamma = Cosine(values[5]!.Value);
        double sinGamma = Math.Sqrt(1 - cosGamma * cosGamma), y = (cosAlpha - cosBeta * cosGamma) / sinGamma, zSquared = 1 - cosBeta * cosBeta - y * y;
        if (!(a > 0 && b > 0 && c > 0 && zSquared > 1e-12) || values[3..].Any(angle => angle is <= 0 or >= 180))
        {
            throw new InputException(
                $"No cell has the lengths {a}, {b}, {c} Å and the angles {values[3]}, {values[4]}, {values[5]}: it would be flat or worse.",
                "Give positive lengths, and angles in degrees that sum to under 360, each less than the sum of the other two.")
            { Key = "crystal.lattice" };
        }

        var lattice = new Lattice(1 / Units.AngstromPerBohr * new Matrix3(new(a, 0, 0), new(b * cosGamma, b * sinGamma, 0), c * new Vector3D(cosBeta, y, Math.Sqrt(zSquared))));
        CrystalValidation.CheckLattice(lattice);
        return lattice;
    }
}
