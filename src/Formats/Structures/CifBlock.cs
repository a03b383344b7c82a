namespace EwaldScf.Formats;

/// <param name="Text">Null for the unquoted '?' (unknown) and '.' (does not apply).</param>
internal sealed record CifValue(string? Text, int Line);

/// <summary>A data block of a CIF. Each tag, in lower case and with '_' for '.', has a column: of one value if it is in no loop.</summary>
internal sealed class CifBlock(string name)
{
    private readonly Dictionary<string, List<CifValue>> _columns = [];
    private readonly Dictionary<string, int> _conflicts = [];

    private enum Kind
    {
        Value,
        Tag,
        Loop,
        Block,
    }

    public string Name { get; } = name;

    public required TextFile File { get; init; }

    public static List<CifBlock> Parse(TextFile file)
    {
        List<CifBlock> blocks = [new("") { File = file }];
        List<Token> tokens = Tokens(file);
        for (int index = 0; index < tokens.Count;)
        {
            Token token = tokens[index++];
            if (token.Kind == Kind.Block)
            {
                blocks.Add(new(token.Text!) { File = file });
            }
            else if (token.Kind != Kind.Value)
            {
                // A value that follows another is the rest of an unquoted phrase.
                int firstTag = token.Kind == Kind.Loop ? index : index - 1;
                int firstValue = token.Kind == Kind.Loop ? Skip(tokens, index, Kind.Tag) : index;
                index = Skip(tokens, firstValue, Kind.Value);
                blocks[^1].Add(tokens[firstTag..firstValue], tokens[firstValue..index], isLoop: token.Kind == Kind.Loop);
            }
        }

        return blocks;
    }

    /// <summary>The column of the first of these tags that the block has.</summary>
    public List<CifValue>? Column(params string[] tags)
    {
        foreach (string tag in tags)
        {
            if (_conflicts.TryGetValue(tag, out int line))
            {
                throw File.Error(line, $"{tag} is given twice, with different values.", "Keep one.");
            }

            if (_columns.TryGetValue(tag, out List<CifValue>? column) && column.Exists(value => value.Text is not null))
            {
                return column;
            }
        }

        return null;
    }

    public CifValue? Value(params string[] tags) => Column(tags)?.Find(value => value.Text is not null);

    private static int Skip(List<Token> tokens, int index, Kind kind)
    {
        while (index < tokens.Count && tokens[index].Kind == kind)
        {
            index++;
        }

        return index;
    }

    private void Add(List<Token> tags, List<Token> values, bool isLoop)
    {
        if (!isLoop && values.Count > 1)
        {
            values = [values[0] with { Text = string.Join(' ', values.Where(value => value.Line == values[0].Line).Select(value => value.Text)) }];
        }

        // A broken loop of authors or reflections does no harm.
        if (tags.Count > 0 && values.Count % tags.Count != 0 && (tags[0].Text!.StartsWith("_atom_site_") || tags[0].Text!.Contains("sym")) && !tags[0].Text!.Contains("aniso"))
        {
            Token odd = values.GroupBy(value => value.Line).FirstOrDefault(row => row.Count() != tags.Count)?.First() ?? values[^1];
            throw File.Error(
                odd.Line,
                $"The loop of {tags[0].Text} has {tags.Count} columns, which its {values.Count} values do not fill.",
                "Give each row every value, with '?' for an unknown one and quotes around one that has spaces. The file may be cut short.");
        }

        for (int position = 0; position < tags.Count; position++)
        {
            var column = new List<CifValue>();
            for (int index = position; index < values.Count; index += tags.Count)
            {
                column.Add(new(values[index].Text, values[index].Line));
            }

            string tag = tags[position].Text!;
            if (!_columns.TryAdd(tag, column) && !_columns[tag].Select(value => value.Text).SequenceEqual(column.Select(value => value.Text)))
            {
                _conflicts[tag] = tags[position].Line;
            }
        }
    }

    private static List<Token> Tokens(TextFile file)
    {
        var tokens = new List<Token>();
        string[] lines = file.Lines;
        for (int index = 0; index < lines.Length; index++)
        {
            int start = 0;
            if (lines[index].StartsWith(';'))
            {
                int last = Array.FindIndex(lines, index + 1, line => line.StartsWith(';'));
                if (last < 0)
                {
                    throw file.Error(index + 1, "This text field is never closed.", "End it with a line that starts with ';'. The file may be cut short.");
                }

                tokens.Add(new(Kind.Value, string.Join(' ', lines[index..last])[1..].Trim(), index + 1));
                (index, start) = (last, 1);
            }

            AddTokens(lines[index], start, index + 1, tokens);
        }

        return tokens;
    }

    private static void AddTokens(string line, int start, int number, List<Token> tokens)
    {
        bool EndsWord(int index) => index >= line.Length || char.IsWhiteSpace(line[index]);
        for (int end; start < line.Length && line[start] != '#'; start = end + 1)
        {
            // A quote closes only before a space, so 'O'Neil' is one value. One left open runs to the end of the line.
            char? quote = line[start] switch { '\'' or '"' => line[start], '‘' => '’', '“' => '”', _ => null };
            end = quote is null ? start : start + 1;
            while (end < line.Length && !(quote is null ? EndsWord(end) : line[end] == quote && EndsWord(end + 1)))
            {
                end++;
            }

            string word = line[(quote is null ? start : start + 1)..end];
            if (quote is not null || word != "")
            {
                tokens.Add(
                    quote is not null ? new(Kind.Value, word, number)
                    : word[0] == '_' ? new(Kind.Tag, word.ToLowerInvariant().Replace('.', '_'), number)
                    : word.Equals("loop_", StringComparison.OrdinalIgnoreCase) ? new(Kind.Loop, null, number)
                    : word.StartsWith("data_", StringComparison.OrdinalIgnoreCase) ? new(Kind.Block, word[5..], number)
                    : new(Kind.Value, word is "?" or "." ? null : word, number));
            }
        }
    }

    private sealed record Token(Kind Kind, string? Text, int Line);
}
