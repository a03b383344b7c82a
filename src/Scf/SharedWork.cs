using EwaldScf.Crystals;
using EwaldScf.Integrals;
using EwaldScf.Xc;

namespace EwaldScf.Scf;

/// <summary>What one SCF of a series leaves for the next: its discretisation, which serves again if the same pairs are stored.</summary>
internal sealed class SharedWork
{
    private (ulong Structure, KMesh Mesh, double? Tolerance, FunctionalKind Functional, GridQuality Grid) _key;
    private Discretisation? _discretisation;

    public Discretisation Discretise(Problem problem, Sampling sampling)
    {
        double? stored = problem.Tolerance is { } tolerance ? Math.Max(tolerance, PairList.SmallestStoredOverlap) : null;
        var key = (Fingerprint.OfStructure(problem), sampling.Mesh.Mesh, stored, problem.Functional, problem.Grid);
        if (_discretisation is null || !_key.Equals(key))
        {
            // Let go of the old one first, so that the two are never in memory together.
            _discretisation = null;
            (_discretisation, _key) = (new(problem, sampling), key);
        }

        return _discretisation;
    }
}
