using EwaldScf.Crystals;

namespace EwaldScf.Formats;

/// <summary>A key and the values that a sweep gives it, as the user wrote them.</summary>
/// <param name="Option">The command-line option, for messages.</param>
internal sealed record SweepAxis(string Key, IReadOnlyList<string> Values, string Option)
{
    public const int MaximumPoints = 10_000;

    /// <summary>"KEY=V1,V2".</summary>
    public static SweepAxis ParseAssignment(string text) =>
        text.Split('=', 2) is [{ Length: > 0 } key, string values]
            ? Parse(key.Trim(), values, $"--vary {text}")
            : throw new InputException("This needs a key, '=' and its values.", "Write it as in --vary kmesh=4,8,12.") { File = $"--vary {text}" };

    /// <summary>YAML values between commas; "2..6" stands for the whole numbers from 2 to 6.</summary>
    public static SweepAxis Parse(string key, string list, string option)
    {
        InputException Fault(string cause, string remedy) => new(cause, remedy) { File = option };
        var values = new List<string>();
        foreach (string item in Split(list))
        {
            if (item == "")
            {
                throw Fault("A value is empty.", "Separate the values with single commas, as in 4,8,12.");
            }

            if (item.Split("..") is [string from, string to] && NumberText.TryParse(from, out _) && NumberText.TryParse(to, out _))
            {
                values.AddRange(NumberText.TryParseInteger(from, out int first) && NumberText.TryParseInteger(to, out int last) && first <= last && (long)last - first < MaximumPoints
                    ? Enumerable.Range(first, last - first + 1).Select(number => $"{number}")
                    : throw Fault($"{TextFile.Quote(item)} is not a range of whole numbers, rising, of at most {MaximumPoints}.", "Write it as in 2..6, or list the values with commas."));
            }
            else
            {
                values.Add(item);
            }

            if (values.Count > MaximumPoints)
            {
                throw Fault($"There are more than {MaximumPoints} values.", "Split the sweep.");
            }
        }

        return new(key, [.. values.DistinctBy(value => NumberText.TryParse(value, out double number) ? NumberText.Format(number) : value)], option);
    }

    /// <summary>The values, each read and checked like one of the input.</summary>
    public T[] Read<T>(Func<InputNode, T> read) => [.. Values.Select(value => read(new(Key, Option, null) { Text = value }))];

    // Commas inside brackets or quotes belong to the value.
    private static IEnumerable<string> Split(string list)
    {
        int depth = 0, start = 0;
        char? quote = null;
        for (int index = 0; index < list.Length; index++)
        {
            char letter = list[index];
            quote = quote is null ? (letter is '"' or '\'' ? letter : null) : letter == quote ? null : quote;
            depth += quote is not null ? 0 : letter is '[' or '{' ? 1 : letter is ']' or '}' ? -1 : 0;
            if (letter == ',' && depth == 0 && quote is null)
            {
                yield return list[start..index].Trim();
                start = index + 1;
            }
        }

        yield return list[start..].Trim();
    }
}
