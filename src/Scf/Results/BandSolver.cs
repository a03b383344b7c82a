using System.Numerics;
using EwaldScf.Numerics;

namespace EwaldScf.Scf;

/// <summary>The states at one k-point of one spin channel. Linear dependence can leave fewer levels than basis functions.</summary>
/// <param name="Levels">Rising, in hartree.</param>
/// <param name="Vectors">Element [band · functions + μ] is the coefficient c_μ of the Bloch sum Σ_g e^{ik·g} φ_μ(r − g).</param>
/// <param name="Populations">Laid out alike: Mulliken's Re(c_μ* (S c)_μ), which sums to one for each band.</param>
internal sealed record BlochStates(double[] Levels, Complex[] Vectors, double[] Populations);

/// <summary>Levels and states of a finished SCF at any k-points, Cartesian in 1/bohr. Threaded over the points.</summary>
internal sealed class BandSolver(ScfResult result)
{
    /// <summary>By spin channel and point: the rising levels.</summary>
    public double[][][] Levels(IReadOnlyList<Vector3D> points, CancellationToken cancellation = default) => throw new NotImplementedException($"{result}");

    /// <summary>Calls visit(point, spin, states) once for each, from several threads at once and in no fixed order.</summary>
    public void VisitStates(IReadOnlyList<Vector3D> points, Action<int, int, BlochStates> visit, CancellationToken cancellation = default) =>
        throw new NotImplementedException();
}
