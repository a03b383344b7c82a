using System.Text.Json.Nodes;
using EwaldScf.Crystals;

namespace EwaldScf.Formats;

/// <summary>Turns a structure file or a CRYSTAL deck into an input that needs no other file.</summary>
internal static class Importer
{
    /// <param name="basis">A built-in set for a structure file; null for the default.</param>
    /// <param name="keepsCell">Whether a CIF's cell stays as written.</param>
    public static string ToYaml(TextFile file, Remarks remarks, BasisLibrary? basis = null, bool keepsCell = false)
    {
        JsonObject input;
        if (StructureFile.FormatOf(file) == StructureFormat.CrystalDeck)
        {
            input = basis is null && !keepsCell ? CrystalDeck.Read(file, remarks)
                : throw file.Error(null, "A CRYSTAL deck brings its own basis and cell.", "Leave out --basis and --keep-cell.");
        }
        else
        {
            Structure structure = StructureFile.Read(file, remarks);
            Crystal crystal = structure.Prepare(remarks, primitive: keepsCell ? false : null);
            input = new()
            {
                ["title"] = string.IsNullOrWhiteSpace(structure.Title) ? Elements.Formula(crystal) : structure.Title,
                ["crystal"] = ProblemWriter.ToJson(crystal),
                ["basis"] = ChooseBasis(file, crystal, basis, remarks),
                ["functional"] = "pbe",
                ["kmesh"] = JsonText.List(KMesh.Default(crystal).Size),
            };
        }

        input.Insert(0, "schema_version", InputDocument.SchemaVersion);
        return YamlWriter.Write(input, ["Written by 'ewaldscf import'.", .. remarks.Notes, .. remarks.Warnings.Select(warning => $"Warning: {warning}")]);
    }

    private static JsonNode ChooseBasis(TextFile file, Crystal crystal, BasisLibrary? asked, Remarks remarks)
    {
        BasisLibrary first = asked ?? BasisLibrary.Find("pob-TZVP-rev2")!;
        ElementBasis Load(int element)
        {
            if (first.Load(element) is { } basis)
            {
                return basis;
            }

            ElementBasis? other = asked is null ? BasisLibrary.Find("def2-SVP")!.Load(element) : null;
            remarks.Warnings.Add($"{first.Name} has no {Elements.Symbol(element)}, which gets def2-SVP, a set made for molecules.");
            return other ?? throw file.Error(null, $"{first.Name} has no {Elements.Symbol(element)}.", "Choose another --basis, or write an input with 'crystal: {file: ...}' and 'basis: {file: ...}'.");
        }

        return ProblemWriter.ToJson(new BasisSet(crystal.Atoms.Select(atom => atom.Element).Distinct().Select(Load)));
    }
}
