using EwaldScf.Crystals;
using EwaldScf.Ewald;
using EwaldScf.Numerics;
using EwaldScf.Workflows;

namespace EwaldScf.Formats;

/// <summary>An input of labelled charge distributions, without a basis.</summary>
internal static class ElectrostaticsReader
{
    public const string Section = "electrostatics";

    private const int DefaultOrder = 6, DefaultCells = 100;

    // In bohr. Closer sites are one site written twice.
    private const double SmallestDistance = 1e-6;

    public static ElectrostaticsProblem Read(InputDocument document)
    {
        InputNode root = document.Root;
        if (root["basis"] is { } basis)
        {
            throw basis.Error("This is an input for an SCF, but 'electrostatics' sums given charges.", "Remove 'basis', and write each atom as {label: Na, at: [0, 0, 0], charge: 1}.");
        }

        root.AsMap("schema_version", "title", "crystal", Section)["title"]?.AsText();
        InputNode crystal = root.Require("crystal", "{lattice: …, atoms: …}").AsMap("lattice", "atoms");
        InputNode vectors = crystal.Require("lattice", "[[0, 2.8, 2.8], [2.8, 0, 2.8], [2.8, 2.8, 0]]");
        Lattice lattice = CrystalReader.ReadLattice(vectors);
        CheckShape(lattice, vectors);
        IReadOnlyList<InputNode> atoms = CrystalReader.AtomList(crystal);
        ChargedSite[] sites = [.. atoms.Select(atom => ReadSite(atom, lattice))];
        CheckDistances(lattice.Reduced(), sites, atoms);
        InputNode? section = root[Section]?.AsMap("order", "cells"), order = section?["order"], cells = section?["cells"];
        OneCentreModel? model = order is null && cells is null ? null
            : new(order?.AsInteger(0, OneCentreModel.MaximumOrder) ?? DefaultOrder, cells?.AsInteger(1, OneCentreModel.MaximumCells) ?? DefaultCells);
        return new(lattice, [.. atoms.Select((atom, index) => atom["label"]?.AsText() ?? $"{index + 1}")], sites, model);
    }

    private static ChargedSite ReadSite(InputNode atom, Lattice lattice)
    {
        atom.AsMap("label", "at", "cartesian", "charge", "gaussian", "slater");
        double charge = atom.Require("charge", "1").AsNumber(-1e6, 1e6);
        return new(CrystalReader.ReadPosition(atom, lattice), (atom["gaussian"], atom["slater"]) switch
        {
            (null, null) => new PointCharge(charge),
            ({ } exponent, null) => new GaussianCharge(charge, exponent.AsNumber(1e-6, 1e12)),
            (null, { } zeta) => new SlaterCharge(charge, zeta.AsNumber(1e-3, 1e6)),
            _ => throw atom.Error("A site cannot be both 'gaussian' and 'slater'.", "Keep one of the two."),
        });
    }

    // Model lattices come in any size, so only the shape is checked.
    private static void CheckShape(Lattice lattice, InputNode node)
    {
        static double[] Lengths(Lattice of) => [of.Vectors.Row0.Length, of.Vectors.Row1.Length, of.Vectors.Row2.Length];
        if (lattice.Volume <= 1e-6 * Lengths(lattice).Aggregate((a, b) => a * b) || Lengths(lattice.Reduced()) is var lengths && (lengths.Min() < 1e-3 || lengths.Max() > 1000 * lengths.Min()))
        {
            throw node.Error("The cell is flat, or one of its sides is under 0.001 bohr or a thousandth of another.", "Give three independent vectors, as rows, in Å.");
        }
    }

    private static void CheckDistances(Lattice lattice, ChargedSite[] sites, IReadOnlyList<InputNode> atoms)
    {
        Vector3D[] fractions = [.. sites.Select(site => lattice.ToFractional(site.Position))];
        for (int second = 1; second < sites.Length; second++)
        {
            for (int first = 0; first < second; first++)
            {
                Vector3D between = fractions[second] - fractions[first];
                if (lattice.ToCartesian(between - between.Round()).LengthSquared < SmallestDistance * SmallestDistance && sites[first].Distribution.IsPoint() && sites[second].Distribution.IsPoint())
                {
                    throw atoms[second].Error($"The point charges {first + 1} and {second + 1} lie on top of each other.", "Remove one, or give it a 'gaussian' or 'slater' exponent.");
                }
            }
        }
    }
}
