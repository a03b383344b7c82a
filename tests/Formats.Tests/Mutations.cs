using EwaldScf.Crystals;

namespace EwaldScf.Formats.Tests;

/// <summary>Damages a sound file in seeded ways, and checks that a reader either reads it or refuses it properly.</summary>
internal static class Mutations
{
    private static readonly string[] Debris =
        ["", " ", "\t", "\n", "0", "-1", "1e308", "1e-320", "99999999999", "NaN", "1/0", ",", ":", "[", "]", "{", "}", "\"", "'", "&a ", "*a", "!", "#", "? ", "- ", "---\n", "%", "|", "null", "é", "\u0001", "****", "END"];

    /// <summary>Returns how many were refused. Any exception but a located <see cref="InputException"/> fails the test.</summary>
    public static int CountRefused(string text, int seed, int count, Action<string> read)
    {
        var random = new Random(seed);
        int refused = 0;
        for (int trial = 0; trial < count; trial++)
        {
            string damaged = Enumerable.Range(0, 1 + random.Next(2)).Aggregate(text, (current, _) => Mutate(current, random));
            try
            {
                read(damaged);
            }
            catch (Exception exception)
            {
                Assert.True(exception is InputException { File: not null, Cause.Length: > 0, Remedy.Length: > 0 }, $"{exception}\nfrom:\n{damaged}");
                refused++;
            }
        }

        return refused;
    }

    private static string Mutate(string text, Random random)
    {
        int at = random.Next(text.Length + 1), end = at;
        List<string> lines = [.. text.Split('\n')];
        while (end < text.Length && (char.IsLetterOrDigit(text[end]) || text[end] == '.'))
        {
            end++;
        }

        switch (random.Next(8))
        {
            case 0:
                return text[..at];
            case 1:
                lines.RemoveAt(random.Next(lines.Count));
                return string.Join('\n', lines);
            case 2:
                lines.Insert(random.Next(lines.Count), lines[random.Next(lines.Count)]);
                return string.Join('\n', lines);
            default:
                return text[..at] + Debris[random.Next(Debris.Length)] + text[(random.Next(2) == 0 ? at : end)..];
        }
    }
}
