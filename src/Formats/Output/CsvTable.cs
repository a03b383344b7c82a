using System.Buffers;
using System.Text;

namespace EwaldScf.Formats;

/// <summary>A table as RFC 4180 text. Numbers keep every digit, and text stays text in a spreadsheet.</summary>
internal sealed class CsvTable
{
    private static readonly SearchValues<char> NeedQuotes = SearchValues.Create(",\"\n\r;\t");

    private readonly StringBuilder _text = new();

    public CsvTable(params IEnumerable<string> header) => Add([.. header]);

    /// <param name="cells">Numbers, booleans, text, or null for an empty cell.</param>
    public void Add(params object?[] cells) => _text.AppendJoin(',', cells.Select(Cell)).Append('\n');

    public override string ToString() => _text.ToString();

    private static string Cell(object? value) => value switch
    {
        null => "",
        double number => double.IsFinite(number) ? NumberText.Format(number) : "",
        bool flag => flag ? "true" : "false",
        string text => Text(text),
        _ => $"{value}",
    };

    private static string Text(string text)
    {
        // A spreadsheet would run these as formulas.
        text = text.TrimStart() is ['=' or '+' or '-' or '@', ..] && !double.TryParse(text, out _) ? $"'{text}" : text;
        return text.AsSpan().ContainsAny(NeedQuotes) ? $"\"{text.Replace("\"", "\"\"")}\"" : text;
    }
}
