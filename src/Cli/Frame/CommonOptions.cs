using System.CommandLine;

namespace EwaldScf.Cli;

/// <summary>Which of the usual options a command takes, beyond --set, --json, --quiet and --verbose.</summary>
[Flags]
internal enum Uses
{
    None = 0,

    /// <summary>--tolerance and --order, one value each.</summary>
    Model = 1,

    /// <summary>--output and --threads: the command computes, and writes result.json and run.log.</summary>
    Output = 2,

    Restart = 4,
    All = Model | Output | Restart,
}

/// <summary>The argument and the options that commands have in common.</summary>
internal sealed class CommonOptions
{
    public CommonOptions(Command command, Uses uses)
    {
        Uses = uses;
        command.Arguments.Add(Input);
        Option[] options =
        [
            Set, .. uses.HasFlag(Uses.Model) ? [Tolerance, Order] : (Option[])[], .. uses.HasFlag(Uses.Output) ? [Threads, Output] : (Option[])[],
            Json, .. uses.HasFlag(Uses.Restart) ? [Restart] : (Option[])[], Quiet, Verbose,
        ];
        Array.ForEach(options, command.Options.Add);
    }

    public Uses Uses { get; }

    public Argument<string> Input { get; } = new("INPUT") { Description = "The input file (YAML), or a result.json to repeat" };

    public Option<string[]> Set { get; } = new("--set") { HelpName = "KEY=VALUE", Description = "Change a key of the input, as in kmesh=[8,8,8] or scf.max_iterations=50; repeatable" };

    public Option<string> Tolerance { get; } = new("--tolerance") { HelpName = "T", Description = "The overlap cut-off of the lattice sums" };

    public Option<string> Order { get; } = new("--order") { HelpName = "L", Description = "Use the multipole model, up to this order" };

    public Option<string> Threads { get; } = new("--threads") { HelpName = "N", Description = "The number of threads (default: one per core)" };

    public Option<string> Output { get; } = new("--output", "-o") { HelpName = "DIR", Description = "The folder for results (default: ./NAME.out for NAME.yaml)" };

    public Option<string> Json { get; } = new("--json") { HelpName = "FILE", Description = "Write the results as JSON here too; '-' is standard output, which then holds nothing else" };

    public Option<bool> Restart { get; } = new("--restart") { Description = "Go on from what the output folder holds" };

    public Option<bool> Quiet { get; } = new("--quiet", "-q") { Description = "Show no progress" };

    public Option<bool> Verbose { get; } = new("--verbose", "-v") { Description = "Show every stage and its time" };
}
