using EwaldScf.Crystals;

namespace EwaldScf.Formats;

/// <summary>The 'basis' section of an input.</summary>
internal static class BasisReader
{
    public static BasisSet Read(InputNode section, Crystal crystal, Remarks remarks) =>
        new(crystal.Atoms.Select(atom => atom.Element).Distinct().Select(element => Read(section.Text is null ? section.Require(Elements.Symbol(element), "pob-TZVP-rev2") : section, element)));

    private static ElementBasis Read(InputNode node, int element) =>
        node.Text is null
            ? new(element, InlineBasisReader.ReadShells(node.Require("shells", "[]")), node["ecp"] is { } ecp ? InlineBasisReader.ReadEcp(ecp, element) : null)
            : BasisLibrary.All[node.AsChoice(BasisLibrary.Names)].Load(element) ?? throw node.Error($"{node.Text} has no {Elements.Symbol(element)}.", "Choose another basis.");
}
