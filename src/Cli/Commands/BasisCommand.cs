using System.CommandLine;
using System.Text.Json.Nodes;
using EwaldScf.Crystals;
using EwaldScf.Formats;

namespace EwaldScf.Cli;

internal static class BasisCommand
{
    public static Command Create(Frame frame)
    {
        var list = new Command("list", "List the built-in basis sets and their elements");
        list.SetAction(_ => frame.Guard(() => List(frame.Terminal)));
        var name = new Argument<string>("NAME") { Description = "A built-in basis set" };
        var element = new Argument<string>("ELEMENT") { Description = "A chemical symbol" };
        var show = new Command("show", "Print an element's shells and ECP, ready for an input, with the papers to cite") { name, element };
        static InputNode Word(string key, string text) => new(key, "basis show", null) { Text = text };
        show.SetAction(parsed => frame.Guard(() => Show(frame.Terminal, Word("NAME", parsed.GetRequiredValue(name)), Word("ELEMENT", parsed.GetRequiredValue(element)))));
        return new("basis", "The built-in basis library") { list, show };
    }

    private static int List(Terminal terminal)
    {
        foreach (BasisLibrary set in BasisLibrary.All)
        {
            terminal.Print($"{set.Name,-15} {set.About}\n{"",-15} {Ranges([.. set.Covered])}");
        }

        return ExitCode.Done;
    }

    private static int Show(Terminal terminal, InputNode name, InputNode symbol)
    {
        BasisLibrary set = BasisLibrary.All[name.AsChoice(BasisLibrary.Names)];
        int element = symbol.AsElement();
        ElementBasis basis = set.Load(element) ?? throw symbol.Error($"The basis {set.Name} has no {Elements.Symbol(element)}.", $"It has {Ranges([.. set.Covered])}.");
        var input = new JsonObject { ["basis"] = new JsonObject { [Elements.Symbol(element)] = ProblemWriter.Inline(basis) } };
        terminal.Print(YamlWriter.Write(input, [$"{set.Name} for {Elements.Symbol(element)}: {ProblemReport.Contents(basis)}", .. set.Citations(element)]).TrimEnd());
        return ExitCode.Done;
    }

    // "H, Li-F, Na-Cl"
    private static string Ranges(int[] elements) => string.Join(", ", elements.Index().GroupBy(entry => entry.Item - entry.Index, entry => Elements.Symbol(entry.Item))
        .Select(run => run.Count() == 1 ? run.First() : $"{run.First()}-{run.Last()}"));
}
