using System.Text.Json;
using System.Text.Json.Nodes;

namespace EwaldScf.Formats;

/// <summary>
/// The finished points of sweeps, one JSON file each. A file holds the whole resolved input and the build of the program
/// that computed it, and is used again only if both are the same.
/// </summary>
internal sealed class SweepStore(string folder, string build)
{
    public const int SchemaVersion = 1;

    /// <summary>How many points were found but came from another build.</summary>
    public int Outdated { get; private set; }

    /// <summary>The saved result for this input, or null if there is none or it is damaged.</summary>
    public JsonObject? Find(JsonObject input)
    {
        string text = JsonText.Write(input), path = PathOf(text);
        try
        {
            if (!File.Exists(path) || JsonNode.Parse(File.ReadAllText(path), documentOptions: new() { AllowDuplicateProperties = false }) is not JsonObject saved
                || (int?)saved["schema_version"] != SchemaVersion || saved["input"] is not { } recorded || JsonText.Write(recorded) != text
                || saved["result"] is not JsonObject result || (string?)saved["checksum"] != Hash(JsonText.Write(result)))
            {
                return null;
            }

            bool isCurrent = (string?)saved["build"] == build;
            Outdated += isCurrent ? 0 : 1;
            return isCurrent ? Normalised(result) : null;
        }
        catch (Exception exception) when (exception is JsonException or InvalidOperationException or FormatException)
        {
            return null;
        }
    }

    /// <summary>Returns the result as <see cref="Find"/> will give it.</summary>
    public JsonObject Save(JsonObject input, JsonObject result)
    {
        var saved = new JsonObject
        {
            ["schema_version"] = SchemaVersion,
            ["build"] = build,
            ["result"] = result.DeepClone(),
            ["checksum"] = Hash(JsonText.Write(result)),
            ["input"] = input.DeepClone(),
        };
        AtomicFile.Write(PathOf(JsonText.Write(input)), JsonText.Write(saved));
        return Normalised(result);
    }

    /// <summary>FNV-1a, 64 bits.</summary>
    public static string Hash(string text)
    {
        ulong hash = 0xCBF29CE484222325;
        foreach (char letter in text)
        {
            hash = (hash ^ letter) * 0x100000001B3;
        }

        return $"{hash:x16}";
    }

    // Parsed from text, so that every number can be read as a double.
    private static JsonObject Normalised(JsonObject result) => JsonNode.Parse(JsonText.Write(result))!.AsObject();

    private string PathOf(string input) => Path.Combine(folder, $"{Hash(input)}.json");
}
