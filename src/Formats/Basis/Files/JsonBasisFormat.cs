using System.Text.Json;
using EwaldScf.Crystals;

namespace EwaldScf.Formats;

/// <summary>The JSON of the Basis Set Exchange.</summary>
internal static class JsonBasisFormat
{
    public static List<BasisEntry> ReadEntries(TextFile file)
    {
        var entries = new List<BasisEntry>();
        int? line = null;
        try
        {
            using var document = JsonDocument.Parse(file.Text, new() { AllowTrailingCommas = true, CommentHandling = JsonCommentHandling.Skip, MaxDepth = YamlTree.MaximumDepth, AllowDuplicateProperties = false });
            foreach (JsonProperty each in Get(document.RootElement, "elements").EnumerateObject())
            {
                int start = file.Text.IndexOf($"\"{each.Name}\":", StringComparison.Ordinal);
                line = start < 0 ? null : file.Text.AsSpan(0, start).Count('\n') + 1;
                int element = Elements.Find(each.Name) ?? throw new FormatException($"Unknown element {TextFile.Quote(each.Name)}.");
                if (Find(each.Value, "electron_shells") is { } shells)
                {
                    entries.Add(ReadShells(new(file, line, element), shells));
                }

                if ((Find(each.Value, "ecp_potentials") ?? Find(each.Value, "ecp_electrons")) is not null)
                {
                    entries.Add(ReadEcp(new(file, line, element, Integer(Get(each.Value, "ecp_electrons")), powerOffset: 2), Get(each.Value, "ecp_potentials")));
                }
            }
        }
        catch (JsonException exception)
        {
            throw file.Error((int?)exception.LineNumber + 1, $"This is not valid JSON: {exception.Message.Split(" LineNumber")[0]}", "It may have been cut off or edited: get a whole copy.");
        }
        catch (Exception exception) when (exception is FormatException or InvalidOperationException)
        {
            throw file.Error(line, exception is FormatException ? exception.Message : "A value is not of the type that the format asks for.", "Use the JSON that the Basis Set Exchange exports.");
        }

        return entries;
    }

    private static ShellsEntry ReadShells(ShellsEntry entry, JsonElement shells)
    {
        foreach (JsonElement shell in shells.EnumerateArray())
        {
            string type = Find(shell, "function_type")?.GetString()?.ToLowerInvariant() ?? "gto";
            entry.IsCartesian |= type.StartsWith("gto") ? type == "gto_cartesian" : throw new FormatException($"Functions of type {TextFile.Quote(type)} are not supported.");
            double[] exponents = Numbers(Get(shell, "exponents"));
            double[][] columns = [.. Get(shell, "coefficients").EnumerateArray().Select(Numbers)];
            int[] momenta = [.. Get(shell, "angular_momentum").EnumerateArray().Select(Integer)];
            momenta = momenta is [int l] ? [.. columns.Select(_ => l)] : momenta;
            if (columns.Length == 0 || momenta.Length != columns.Length || columns.Any(column => column.Length != exponents.Length))
            {
                throw new FormatException("A shell's angular momenta, exponents and coefficients do not match in number.");
            }

            entry.Add(entry.Line, momenta, [.. exponents.Select((exponent, row) => (double[])[exponent, .. columns.Select(column => column[row])])]);
        }

        return entry;
    }

    // The potential of the highest angular momentum is the local one.
    private static EcpEntry ReadEcp(EcpEntry entry, JsonElement potentials)
    {
        int[] momenta = [.. potentials.EnumerateArray().Select(potential => Integer(Get(potential, "angular_momentum").EnumerateArray().Single()))];
        if (momenta.Distinct().Count() != momenta.Length || momenta.Any(l => l < 0 || l >= ShellRules.Letters.Length))
        {
            throw new FormatException("An ECP needs one scalar potential per angular momentum; spin-orbit terms are not supported.");
        }

        foreach ((JsonElement potential, int l) in potentials.EnumerateArray().Zip(momenta))
        {
            int[] powers = [.. Get(potential, "r_exponents").EnumerateArray().Select(Integer)];
            double[] exponents = Numbers(Get(potential, "gaussian_exponents")), coefficients = Numbers(Get(potential, "coefficients").EnumerateArray().Single());
            if (powers.Length != exponents.Length || powers.Length != coefficients.Length)
            {
                throw new FormatException("An ECP's powers, exponents and coefficients do not match in number.");
            }

            for (int term = 0; term < powers.Length; term++)
            {
                entry.Add(entry.Line, l == momenta.Max() ? EcpEntry.Local : l, powers[term], exponents[term], coefficients[term]);
            }
        }

        return entry;
    }

    private static JsonElement? Find(JsonElement map, string name) =>
        map.EnumerateObject().Where(entry => Spelling.Same(entry.Name, name)).Select(entry => (JsonElement?)entry.Value).FirstOrDefault();

    private static JsonElement Get(JsonElement map, string name) => Find(map, name) ?? throw new FormatException($"The key '{name}' is missing.");

    private static double[] Numbers(JsonElement list) =>
        [.. list.EnumerateArray().Select(item => NumberText.TryParse(item.ToString(), out double value) ? value : throw new FormatException($"{TextFile.Quote(item.ToString())} is not a number."))];

    private static int Integer(JsonElement item) =>
        NumberText.TryParseInteger(item.ToString(), out int value) ? value : throw new FormatException($"{TextFile.Quote(item.ToString())} is not a whole number.");
}
