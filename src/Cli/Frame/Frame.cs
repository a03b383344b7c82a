using System.CommandLine;
using EwaldScf.Crystals;
using EwaldScf.Numerics;

namespace EwaldScf.Cli;

/// <summary>What all commands share: the terminal, the usual options, and the way a failure becomes a message and an exit code.</summary>
internal sealed class Frame(Terminal terminal, Interruption interruption)
{
    public Terminal Terminal { get; } = terminal;

    /// <summary>A command that reads an input file.</summary>
    /// <param name="body">Returns the exit code, most often that of <see cref="Session.Finish"/>.</param>
    public Command InputCommand(string name, string description, Uses uses, Option[] ownOptions, Func<Session, int> body)
    {
        var command = new Command(name, description);
        Array.ForEach(ownOptions, command.Options.Add);
        var options = new CommonOptions(command, uses);
        command.SetAction(parsed =>
        {
            using var session = new Session(parsed, options, Terminal, interruption.Token);
            return Guard(() => session.Run(body));
        });
        return command;
    }

    /// <summary>Runs the body of a command. No exception gets past it.</summary>
    public int Guard(Func<int> body)
    {
        try
        {
            return body();
        }
        catch (OperationCanceledException) when (interruption.Token.IsCancellationRequested)
        {
            Terminal.EndProgress();
            interruption.Announce(Terminal);
            return interruption.Code;
        }
        catch (Exception exception)
        {
            Terminal.EndProgress();
            Terminal.Error(Describe(exception));
            if (exception is not (InputException or BackEndException or IOException))
            {
                Terminal.Detail(exception.ToString());
            }

            return exception is InputException or BackEndException ? ExitCode.BadInput : ExitCode.Failed;
        }
    }

    public static string Describe(Exception exception) => exception switch
    {
        InputException input => $"{(input.File is null ? "" : input.Line is null ? $"{input.File}: " : $"{input.File}:{input.Line}: ")}{input.Cause}\n  {input.Remedy}",
        BackEndException or IOException or UnauthorizedAccessException => exception.Message,
        OutOfMemoryException => "The machine ran out of memory.\n  Use a smaller cell, basis or mesh, or a machine with more; 'ewaldscf check' estimates the need.",
        _ => $"The calculation failed: {exception.Message}\n  run.log has the details. If the input is sound, please report this with both.",
    };
}
