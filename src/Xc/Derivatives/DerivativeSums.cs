using System.Numerics;
using EwaldScf.Crystals;
using EwaldScf.Integrals;
using EwaldScf.Numerics;

namespace EwaldScf.Xc;

/// <summary>One Cartesian vector in each SIMD lane.</summary>
internal readonly record struct LaneVector(Lanes X, Lanes Y, Lanes Z)
{
    public Vector3D Sum => new(Vector.Sum(X), Vector.Sum(Y), Vector.Sum(Z));

    public Vector3D this[int lane] => new(X[lane], Y[lane], Z[lane]);

    public static LaneVector operator +(in LaneVector a, in LaneVector b) => new(a.X + b.X, a.Y + b.Y, a.Z + b.Z);

    public static LaneVector operator -(in LaneVector a, in Vector3D b) => new(a.X - new Lanes(b.X), a.Y - new Lanes(b.Y), a.Z - new Lanes(b.Z));

    public static LaneVector operator *(Lanes factor, in LaneVector a) => new(factor * a.X, factor * a.Y, factor * a.Z);

    public Lanes Dot(in LaneVector other) => X * other.X + Y * other.Y + Z * other.Z;
}

/// <summary>
/// The energy depends on the geometry only through the separations s = r − R of points from atom images. Each derivative ∂E/∂s
/// is entered twice, for its image and for its point, which moves with its owner. Positions are relative to the batch's centre.
/// </summary>
internal sealed class DerivativeSums(int atomCount)
{
    private readonly EnergyDerivatives _derivatives = new(atomCount);
    private Matrix3 _moment;

    public void AddImage(in AtomImage image, Vector3D derivative)
    {
        _derivatives.Gradient[image.Atom] -= derivative;
        _derivatives.Strain -= Matrix3.Outer(derivative, image.Offset);
    }

    public void AddPoint(in GridPoint point, Vector3D centre, Vector3D derivative)
    {
        _derivatives.Gradient[point.Owner] += derivative;
        _derivatives.Strain += Matrix3.Outer(derivative, point.Position - point.Offset - centre);
        _moment += Matrix3.Outer(derivative, point.Offset);
    }

    /// <summary>The sums, with the turning of the spheres under strain.</summary>
    public EnergyDerivatives Total(GridFrame frame)
    {
        var total = new EnergyDerivatives(atomCount) { Strain = frame.StrainDerivative(_moment) };
        total.Add(_derivatives);
        return total;
    }
}
