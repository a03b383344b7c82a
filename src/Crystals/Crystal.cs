using EwaldScf.Numerics;

namespace EwaldScf.Crystals;

/// <param name="Element">The atomic number.</param>
/// <param name="Position">Cartesian, in bohr.</param>
/// <param name="Moment">The starting spin moment in Bohr magnetons, if the user gave one.</param>
internal readonly record struct Atom(int Element, Vector3D Position, double? Moment = null);

/// <summary>An atom in some cell, and where it is relative to the point that was asked about.</summary>
internal readonly record struct AtomImage(int Atom, Index3 Cell, Vector3D Offset);

internal sealed record Crystal(Lattice Lattice, IReadOnlyList<Atom> Atoms)
{
    /// <summary>The same crystal, in the same Cartesian frame and atom order, on its reduced lattice with the atoms wrapped inside.</summary>
    public Crystal Reduced()
    {
        Lattice reduced = Lattice.Reduced();
        Atom Wrap(Atom atom)
        {
            Vector3D fractional = reduced.ToFractional(atom.Position);
            var cell = new Vector3D(Math.Floor(fractional.X + 1e-9), Math.Floor(fractional.Y + 1e-9), Math.Floor(fractional.Z + 1e-9));
            return atom with { Position = atom.Position - reduced.ToCartesian(cell) };
        }

        return new(reduced, [.. Atoms.Select(Wrap)]);
    }

    /// <summary>The crystal with every point r moved to deformation · r.</summary>
    public Crystal Deformed(Matrix3 deformation) =>
        new(new(Lattice.Vectors * deformation.Transpose()), [.. Atoms.Select(atom => atom with { Position = deformation * atom.Position })]);

    /// <summary>The crystal with one atom moved.</summary>
    public Crystal Displaced(int atom, Vector3D shift) =>
        this with { Atoms = [.. Atoms.Select((each, index) => index == atom ? each with { Position = each.Position + shift } : each)] };

    /// <summary>Every atom image within a radius of a point, by atom. Quick on a reduced lattice.</summary>
    public List<AtomImage> ImagesWithin(Vector3D point, double radius)
    {
        var images = new List<AtomImage>();
        for (int atom = 0; atom < Atoms.Count; atom++)
        {
            Vector3D offset = Atoms[atom].Position - point;
            foreach (Index3 cell in Lattice.CellsWithin(offset, radius))
            {
                images.Add(new(atom, cell, offset + Lattice.ToCartesian(cell)));
            }
        }

        return images;
    }
}
