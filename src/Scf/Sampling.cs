using EwaldScf.Crystals;
using EwaldScf.Numerics;

namespace EwaldScf.Scf;

/// <summary>The reduced crystal of a problem, the symmetry that is used, and the k-points.</summary>
internal sealed class Sampling
{
    // In bohr. A Fermi surface needs a finer default mesh than a gap does.
    private const double MetalPeriod = 70;

    // About this many irreducible points cost as much as one Fock build, so fewer would save nothing.
    private const double CoarsePoints = 150;

    private readonly Lattice _userLattice;

    public Sampling(Problem problem)
    {
        _userLattice = problem.Crystal.Lattice;
        Crystal = problem.Crystal.Reduced();
        bool metal = problem.Smearing is not null || problem.Crystal.Atoms.All(atom => IsMetal(atom.Element));
        KMesh mesh = problem.Mesh ?? KMesh.Default(problem.Crystal, metal ? MetalPeriod : KMesh.DefaultPeriod);
        Symmetry = problem.UseSymmetry ? SymmetryFinder.Find(Crystal).Keeping(mesh, _userLattice) : SymmetryGroup.Trivial(Crystal);
        Mesh = new(mesh, _userLattice, Symmetry);
    }

    public Crystal Crystal { get; }

    public SymmetryGroup Symmetry { get; }

    public IrreducibleMesh Mesh { get; }

    public bool IsGammaOnly => Mesh.Points is [{ Position.LengthSquared: 0 }];

    /// <summary>A mesh to converge on first, or null if the one asked for is cheap enough.</summary>
    public IrreducibleMesh? CoarseMesh()
    {
        Index3 size = Mesh.Mesh.Size;
        int dimensions = Enumerable.Range(0, 3).Count(axis => size[axis] > 1);
        if (Mesh.Points.Length < 4 * CoarsePoints)
        {
            return null;
        }

        double scale = Math.Pow(CoarsePoints / Mesh.Points.Length, 1.0 / dimensions);
        int Scaled(int count) => (int)Math.Ceiling(scale * count);
        return new(Mesh.Mesh with { Size = new(Scaled(size.X), Scaled(size.Y), Scaled(size.Z)) }, _userLattice, Symmetry);
    }

    private static bool IsMetal(int element) => element is not (1 or 2 or (>= 5 and <= 10) or (>= 14 and <= 18) or (>= 32 and <= 36) or (>= 52 and <= 54) or 85 or 86);
}
