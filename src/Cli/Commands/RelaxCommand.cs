using System.CommandLine;
using EwaldScf.Formats;
using EwaldScf.Scf;
using EwaldScf.Workflows;

namespace EwaldScf.Cli;

internal static class RelaxCommand
{
    public static Command Create(Frame frame)
    {
        Option[] options =
        [
            new Option<bool>("--fix-cell") { Description = "Keep the cell, and move only the atoms" },
            new Option<string>("--pressure") { HelpName = "GPA", Description = "The target pressure (default: 0)" },
            new Option<string>("--max-force") { HelpName = "EV/Å", Description = "The largest force that may remain (default: 0.005)" },
            new Option<string>("--max-stress") { HelpName = "GPA", Description = "The largest stress that may remain (default: 0.01)" },
            new Option<string>("--max-steps") { HelpName = "N", Description = "The most geometries that this run computes (default: 100)" },
        ];
        return frame.InputCommand("relax", "Relax the atoms and the cell, within the space group", Uses.All, options, session =>
            Run(session, session.ReadProblem(), GeometrySections.ReadRelax(session.Document.Root, key => session.ValueFor(key, options))));
    }

    private static int Run(Session session, Problem problem, RelaxSettings settings)
    {
        var relaxation = new Relaxation(problem, settings);
        var report = new RelaxReport(session.Terminal, relaxation.Coordinates);
        ScfOptions options = session.ScfOptions(problem);
        var history = new RelaxHistory(session.Folder.PathOf(RelaxHistory.FolderName), problem, settings);
        List<RelaxStep>? earlier = session.Restart ? history.Read() : null;
        if (session.Restart)
        {
            session.Terminal.Status(earlier is null
                ? "note: The folder holds no usable steps of this input, cell constraint and pressure, so the relaxation starts from the input's geometry."
                : $"note: Resuming after {ProblemReport.Count(earlier.Count, "saved step")}.");
        }

        RelaxOutcome outcome;
        string checkpoint = session.Folder.PathOf(CheckpointFile.Name);
        options = options with { Start = session.Restart ? CheckpointFile.TryRead(checkpoint, session.Terminal.Warn) : null };
        using (var writer = new CheckpointWriter(checkpoint))
        {
            outcome = relaxation.Run(options with { Save = writer.Save }, earlier, steps =>
            {
                history.Write(steps);
                session.Write("trajectory.xyz", RelaxFiles.Trajectory(relaxation.Coordinates, steps));
                report.PrintSteps(steps);
            });
        }

        if (outcome.Final is { } final)
        {
            Problem relaxed = relaxation.ProblemAt(final);
            session.Write("relaxed.yaml", RelaxFiles.Input(relaxed, session.Document.Root, settings, outcome.End == RelaxEnd.Converged));
            session.Write("relaxed.cif", RelaxFiles.Cif(relaxed.Crystal, outcome.End == RelaxEnd.Converged));
        }

        report.Print(outcome, session.Folder.PathOf("relaxed.yaml"));
        return session.Finish(RelaxFiles.Result(problem, session.Title, settings, relaxation.Coordinates, outcome), outcome is { End: RelaxEnd.Converged, Result.Converged: true });
    }
}
