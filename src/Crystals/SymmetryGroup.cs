using EwaldScf.Numerics;

namespace EwaldScf.Crystals;

/// <summary>
/// A space-group operation r → Rotation·r + Translation, both Cartesian. It carries atom a of cell 0 onto atom
/// AtomImages[a] of cell CellShifts[a], and the cell g onto <see cref="RotateCell"/>(g).
/// </summary>
/// <param name="CellRotation">The rotation in lattice coordinates, whole numbers: cell' = CellRotation · cell.</param>
internal sealed record SymmetryOperation(Matrix3 Rotation, Vector3D Translation, Matrix3 CellRotation, int[] AtomImages, Index3[] CellShifts)
{
    public Vector3D Apply(Vector3D point) => Rotation * point + Translation;

    public Index3 RotateCell(Index3 cell) => (CellRotation * (Vector3D)cell).Round();
}

/// <summary>The operations of one crystal, one per coset of its lattice translations. The identity comes first.</summary>
internal sealed record SymmetryGroup(IReadOnlyList<SymmetryOperation> Operations)
{
    public int Order => Operations.Count;

    public static SymmetryGroup Trivial(Crystal crystal) =>
        new([new(Matrix3.Identity, Vector3D.Zero, Matrix3.Identity, [.. Enumerable.Range(0, crystal.Atoms.Count)], new Index3[crystal.Atoms.Count])]);
}
