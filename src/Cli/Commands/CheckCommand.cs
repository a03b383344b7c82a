using System.CommandLine;
using EwaldScf.Formats;
using EwaldScf.Scf;

namespace EwaldScf.Cli;

internal static class CheckCommand
{
    public static Command Create(Frame frame) =>
        frame.InputCommand("check", "Check an input and describe its cell, symmetry, basis, k-points and memory; no SCF", Uses.Model, [], session =>
        {
            Problem problem = session.ReadProblem();
            InputNode root = session.Document.Root;
            _ = root["bands"] is { } bands ? BandsSection.Read(bands, problem.Crystal) : null;
            _ = root["dos"] is { } dos ? DosSection.Read(dos, problem.Crystal) : null;
            _ = root["cube"] is { } cube ? CubeSection.Read(cube, problem) : null;
            var summary = ProblemSummary.Of(problem);
            summary.Warnings.ToList().ForEach(session.Terminal.Warn);
            ProblemReport.Print(session.Terminal, problem, summary, session.Title);
            if (Machine.Refusal(summary.MemoryBytes) is { } refusal)
            {
                session.Terminal.Warn($"{refusal.Cause} It would be refused here.");
            }

            return session.Finish(ResultJson.Of(problem, summary, session.Title));
        });
}
