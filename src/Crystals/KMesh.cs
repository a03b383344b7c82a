using EwaldScf.Numerics;

namespace EwaldScf.Crystals;

/// <summary>A Monkhorst–Pack mesh on the user's lattice: k = Σ_i (n_i + Shift_i)/Size_i · b_i. With no shift it passes through Γ.</summary>
internal sealed record KMesh(Index3 Size, Vector3D Shift = default)
{
    public long Count => (long)Size.X * Size.Y * Size.Z;
}

/// <param name="Position">Cartesian, in 1/bohr.</param>
/// <param name="Weight">The weights of a mesh sum to one.</param>
internal readonly record struct KPoint(Vector3D Position, double Weight);
