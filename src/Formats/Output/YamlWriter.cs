using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace EwaldScf.Formats;

/// <summary>YAML in the layout of the example inputs: maps as blocks, and one lattice row, atom or shell to a line.</summary>
internal static class YamlWriter
{
    /// <param name="comments">Lines for the top of the file.</param>
    public static string Write(JsonObject root, params IEnumerable<string> comments)
    {
        var text = new StringBuilder();
        foreach (string line in comments.SelectMany(comment => comment.ReplaceLineEndings("\n").Split('\n')))
        {
            text.Append("# ").Append(string.Concat(line.Select(letter => char.IsControl(letter) ? ' ' : letter))).Append('\n');
        }

        WriteBlock(text, root, "");
        return text.ToString();
    }

    /// <summary>A value on one line.</summary>
    public static string Flow(JsonNode? node) => node switch
    {
        JsonObject map => $"{{{string.Join(", ", map.Select(entry => $"{Word(entry.Key)}: {Flow(entry.Value)}"))}}}",
        JsonArray list => $"[{string.Join(", ", list.Select(Flow))}]",
        JsonValue value when value.GetValueKind() == JsonValueKind.String => Word(value.GetValue<string>()),
        _ => JsonText.Scalar(node),
    };

    private static void WriteBlock(StringBuilder text, JsonObject map, string indent)
    {
        foreach ((string key, JsonNode? value) in map)
        {
            text.Append(indent).Append(Word(key)).Append(':');
            if (value is JsonObject inner && inner.Any(entry => entry.Value is JsonObject or JsonArray))
            {
                WriteBlock(text.Append('\n'), inner, indent + "  ");
            }
            else if (value is JsonArray list && list.Any(item => item is JsonObject or JsonArray))
            {
                text.Append('\n').AppendJoin("", list.Select(item => $"{indent}  - {Flow(item)}\n"));
            }
            else
            {
                text.Append(' ').Append(Flow(value)).Append('\n');
            }
        }
    }

    // Bare only if no YAML reader could take it for anything but this text.
    private static string Word(string text) =>
        text is [char first, ..] && char.IsAsciiLetter(first) && text[^1] != ' '
        && text.All(letter => char.IsAsciiLetterOrDigit(letter) || letter is '-' or '_' or '.' or '/' or ' ')
        && text.ToLowerInvariant() is not ("null" or "true" or "false" or "yes" or "no" or "on" or "off")
            ? text
            : JsonText.Quote(text);
}
