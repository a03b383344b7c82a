using System.CommandLine;
using EwaldScf.Formats;

namespace EwaldScf.Cli;

/// <summary>Says what is wrong with a command line, briefly and on standard error.</summary>
internal static class UsageErrors
{
    public static void Report(ParseResult parsed, Terminal terminal)
    {
        Command command = parsed.CommandResult.Command;
        string[] known = [.. command.Options.Select(option => option.Name), .. command.Subcommands.Select(each => each.Name)];

        // A misspelt option before the input is taken for the input, and the real input is what is left over.
        string? unknown = parsed.UnmatchedTokens.Count == 0 ? null
            : parsed.Tokens.Select(token => token.Value).FirstOrDefault(word => command.Subcommands.Count == 0 && word.StartsWith("--") && !known.Contains(word)) ?? parsed.UnmatchedTokens[0];
        string cause = unknown is null ? string.Join(" ", parsed.Errors.Select(error => error.Message).Distinct()) : $"Unexpected argument {TextFile.Quote(unknown)}.";
        string guess = unknown is not null && Spelling.Closest(unknown.Split('=')[0], known) is { } closest ? $"Did you mean '{closest}'? "
            : command.Subcommands.Count > 0 ? $"The commands are: {string.Join(", ", command.Subcommands.Select(each => each.Name))}. "
            : "";
        string path = command is RootCommand ? "" : command.Parents.First() is RootCommand ? $" {command.Name}" : $" {command.Parents.First().Name} {command.Name}";
        terminal.Error($"{cause}\n  {guess}See 'ewaldscf{path} --help'.");
    }
}
