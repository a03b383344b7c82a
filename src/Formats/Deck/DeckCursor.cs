using EwaldScf.Crystals;

namespace EwaldScf.Formats;

/// <summary>Walks through a CRYSTAL deck: a keyword has a line of its own, and its numbers follow on one line or several.</summary>
internal sealed class DeckCursor(TextFile file, Remarks remarks)
{
    public TextFile File { get; } = file;

    public Remarks Remarks { get; } = remarks;

    /// <summary>The number of the line last taken, which is also the index of the next.</summary>
    public int Line { get; set; }

    public Place Place => new(File.Path, Math.Min(Line, File.Lines.Length));

    /// <summary>The words of the next line that is neither blank nor a comment; none at the end.</summary>
    public string[] Peek()
    {
        int start = Line;
        string[] words = Advance();
        Line = start;
        return words;
    }

    public string[] Take(string what)
    {
        int start = Line;
        string[] words = Advance();
        return words.Length > 0 ? words : throw File.Error(Math.Max(1, start), $"The deck ends where {what} should follow.", "Check that the file is whole.");
    }

    /// <summary>In upper case. Every word that starts with END is "END", as it is to CRYSTAL.</summary>
    public string Keyword(string what)
    {
        string word = Take(what)[0].ToUpperInvariant();
        return !char.IsAsciiLetter(word[0]) ? throw Place.Error($"Expected {what}, but found {TextFile.Quote(word)}.", "Check the counts and the numbers above this line.")
            : word.StartsWith("END") ? "END" : word;
    }

    public double[] Numbers(int count, string what)
    {
        var numbers = new List<double>();
        while (numbers.Count < count)
        {
            // Words after the last number are a comment.
            foreach (string word in Take(what))
            {
                if (numbers.Count >= count && !NumberText.TryParse(word, out _))
                {
                    break;
                }

                numbers.Add(File.Number(Line, word, what) is var number && Math.Abs(number) <= 1e6 ? number : throw Place.Error($"{word} is beyond the limit of 1e6.", "Check the value."));
            }
        }

        return numbers.Count == count ? [.. numbers]
            : throw Place.Error($"Expected {count} number{(count == 1 ? "" : "s")} for {what}, but found {numbers.Count}.", "Check this line and the one above, and write decimals with a point.");
    }

    public int[] Integers(int count, string what, int minimum, int maximum) => Array.ConvertAll(Numbers(count, what), number => Whole(number, what, minimum, maximum));

    public int Whole(double number, string what, int minimum, int maximum) =>
        number == Math.Round(number) && number >= minimum && number <= maximum ? (int)number
        : throw Place.Error($"Expected {what}, but found {number}.", $"Write a whole number from {minimum} to {maximum}.");

    /// <summary>Passes over the numbers of a keyword that leaves the physics alone.</summary>
    public void Skip(string keyword, string reason)
    {
        Remarks.Notes.Add($"{keyword} (line {Line}) is skipped: {reason}.");
        while (Peek() is [string first, ..] && NumberText.TryParse(first, out _))
        {
            Advance();
        }
    }

    public InputException Refuse(string keyword, string? remedy = null) => Place.Error(
        $"The keyword {TextFile.Quote(keyword)} is not supported here, and leaving it out could change the physics.",
        remedy ?? "Remove it if the calculation can do without it.");

    private string[] Advance()
    {
        while (Line < File.Lines.Length)
        {
            if (File.Lines[Line++].Split([' ', '\t', ','], StringSplitOptions.RemoveEmptyEntries) is [[not ('#' or '*' or '!'), ..], ..] words)
            {
                return words;
            }
        }

        return [];
    }
}
