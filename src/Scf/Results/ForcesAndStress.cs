using EwaldScf.Numerics;

namespace EwaldScf.Scf;

/// <summary>The derivatives of the free energy, in the user's Cartesian frame.</summary>
/// <param name="Forces">By atom, in hartree per bohr.</param>
/// <param name="Stress">(1/V) ∂E/∂ε in hartree per bohr³: positive means stretched.</param>
internal sealed record ForcesAndStress(IReadOnlyList<Vector3D> Forces, Matrix3 Stress, IReadOnlyList<string> Warnings, IReadOnlyList<StageTiming> Timings)
{
    /// <summary>For a result of another model density, this first converges the gaussian model from it, and warns that it did.</summary>
    public static ForcesAndStress Of(ScfResult result, ScfOptions? options = null) => throw new NotImplementedException();
}
