using EwaldScf.Crystals;
using EwaldScf.Numerics;

namespace EwaldScf.Xc;

/// <summary>
/// The axes that the angular rules are turned to: the orthonormal frame nearest to three lattice vectors.
/// Those are the edges of the cubic cell if the lattice nearly has one, and else the most nearly perpendicular short vectors.
/// The choice has margins, so straining a symmetric lattice turns the frame smoothly and does not make it jump.
/// </summary>
internal sealed class GridFrame
{
    private readonly Matrix3 _edges;
    private readonly Matrix3 _turn = Matrix3.Identity;

    /// <param name="lattice">Reduced.</param>
    public GridFrame(Lattice lattice)
    {
        _edges = ChooseEdges(lattice);
        if (InHexagonalOrder(_edges, lattice) is (var a, var b, var c))
        {
            // With the cube's diagonal along c the rules keep the threefold axis and the mirrors across a.
            // A rhombohedral lattice has a sense along c; for a hexagonal one both senses are alike.
            _edges = new(a, b, IsLatticeVector(lattice, (b - c) / 3) ? -c : c);
            _turn = new(new Vector3D(1, -1, 0) / Math.Sqrt(2), new Vector3D(1, 1, -2) / Math.Sqrt(6), new Vector3D(1, 1, 1) / Math.Sqrt(3));
        }

        Rotation = RotationUnder(Matrix3.Identity);
    }

    /// <summary>Takes a direction of an angular rule to Cartesian coordinates.</summary>
    public Matrix3 Rotation { get; }

    /// <summary>The part of ∂E/∂ε that comes from the frame's turning with the strain.</summary>
    /// <param name="moment">Σ ∂E/∂r ⊗ d over the points r, each at d from its atom.</param>
    public Matrix3 StrainDerivative(Matrix3 moment) => Matrix3.From((row, column) =>
    {
        const double Step = 1e-5;
        Matrix3 strain = Step * Matrix3.Outer(Vector3D.Unit(row), Vector3D.Unit(column));
        Matrix3 turning = (RotationUnder(Matrix3.Identity + strain) - RotationUnder(Matrix3.Identity - strain)) * Rotation.Transpose();
        return (moment.Transpose() * turning).Trace / (2 * Step);
    });

    private Matrix3 RotationUnder(Matrix3 deformation)
    {
        Matrix3 axes = new(Unit(deformation * _edges.Row0), Unit(deformation * _edges.Row1), Unit(deformation * _edges.Row2));
        // Newton's iteration for the polar decomposition.
        for (int step = 0; step < 10; step++)
        {
            axes = 0.5 * (axes + axes.Inverse().Transpose());
        }

        return axes.Transpose() * _turn;
    }

    private static Matrix3 ChooseEdges(Lattice lattice)
    {
        var edges = new List<Vector3D>();
        for (int code = 0; code < 343; code++)
        {
            // A rhombohedral lattice needs three times a reduced vector to reach along its axis.
            var cell = new Index3(code % 7 - 3, code / 7 % 7 - 3, code / 49 - 3);
            if (cell.IsPositive && ((Vector3D)cell).LengthSquared <= 14)
            {
                edges.Add(lattice.ToCartesian(cell));
            }
        }

        Vector3D[] units = [.. edges.ConvertAll(Unit)];
        (Matrix3 best, double lowest) = (lattice.Vectors, double.PositiveInfinity);
        for (int i = 0; i < units.Length; i++)
        {
            for (int j = 0; j < i; j++)
            {
                double firstSkew = Skew(units[i], units[j]);
                for (int k = 0; k < j && firstSkew < lowest; k++)
                {
                    double penalty = firstSkew + Skew(units[j], units[k]) + Skew(units[k], units[i]);
                    if (penalty < lowest && (penalty += ShapePenalty(new(edges[i], edges[j], edges[k]), penalty, lattice)) < lowest)
                    {
                        (best, lowest) = (new(edges[i], edges[j], edges[k]), penalty);
                    }
                }
            }
        }

        return best;
    }

    // Right angles that are off by up to 2° count as exact. The first degrees beyond cost most, since it is exact ones that symmetry makes.
    private static double Skew(Vector3D a, Vector3D b) => 0.6 * Math.Sqrt(double.MaxNative(0, Math.Abs(a.Dot(b)) - 0.035));

    // A cube wins, even of four cells; then the box on a hexagonal plane, even of six; then the smaller box.
    private static double ShapePenalty(Matrix3 edges, double skew, Lattice lattice)
    {
        (Vector3D a, Vector3D b, Vector3D c) = edges;
        double cells = Math.Round(Math.Abs(edges.Determinant) / lattice.Volume);
        if (cells is 0 or > 6)
        {
            return double.PositiveInfinity;
        }

        bool isConventional = cells == 1 || (cells == 2 && IsLatticeVector(lattice, (a + b + c) / 2))
            || (cells == 4 && IsLatticeVector(lattice, (a + b) / 2) && IsLatticeVector(lattice, (b + c) / 2));
        bool isCube = isConventional && skew < 0.3 && Math.Max(a.Length, Math.Max(b.Length, c.Length)) < 1.08 * Math.Min(a.Length, Math.Min(b.Length, c.Length));
        bool isHexagonal = cells is 2 or 6 && InHexagonalOrder(edges, lattice) is not null;
        return 0.04 * cells + (isCube ? 0 : isHexagonal ? 0.1 : 0.3) + TieBreak(a) + TieBreak(b) + TieBreak(c);
    }

    // The edges as a, b, c such that a and b, √3 times as long, span the centred rectangle of a hexagonal plane; null if none do.
    private static Matrix3? InHexagonalOrder(Matrix3 edges, Lattice lattice)
    {
        for (int order = 0; order < 6; order++)
        {
            Vector3D a = edges[order % 3], b = edges[(order % 3 + 1 + order / 3) % 3], c = edges[(order % 3 + 2 - order / 3) % 3];
            if (Math.Abs(b.LengthSquared / a.LengthSquared - 3) < 0.14 && IsLatticeVector(lattice, (a + b) / 2)
                && Skew(Unit(a), Unit(b)) + Skew(Unit(b), Unit(c)) + Skew(Unit(c), Unit(a)) == 0)
            {
                return new(a, b, c);
            }
        }

        return null;
    }

    // Among edges that the lattice's symmetry makes alike, an arbitrary direction decides the same way before and after a strain.
    private static double TieBreak(Vector3D edge) => 1e-8 * Math.Abs(Unit(edge).Dot(new(0.83, 0.47, 0.29)));

    private static bool IsLatticeVector(Lattice lattice, Vector3D vector)
    {
        Vector3D fractional = lattice.ToFractional(vector);
        return (fractional - fractional.Round()).Length < 1e-6;
    }

    private static Vector3D Unit(Vector3D vector) => vector / vector.Length;
}
