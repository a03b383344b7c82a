using System.CommandLine;
using System.Text.Json.Nodes;
using EwaldScf.Formats;
using EwaldScf.Scf;

namespace EwaldScf.Cli;

internal static class RunCommand
{
    public static Command Create(Frame frame)
    {
        var forces = new Option<bool>("--forces") { Description = "Add the forces and the stress" };
        return frame.InputCommand("run", "Run one SCF: energy, gap and populations", Uses.All, [forces], session =>
        {
            Problem problem = session.ReadProblem();
            ScfResult result = session.Solve(problem);
            ResultReport.Print(session.Terminal, result);
            JsonObject json = ResultJson.Of(result, session.Title);
            if (session.Arguments.GetValue(forces) && !result.Converged)
            {
                session.Terminal.Warn("Forces and stress are not computed, because they mean nothing before the SCF has converged.");
            }
            else if (session.Arguments.GetValue(forces))
            {
                var derivatives = ForcesAndStress.Of(result, session.ScfOptions());
                derivatives.Warnings.ToList().ForEach(session.Terminal.Warn);
                ResultReport.Print(session.Terminal, problem.Crystal, derivatives);
                ResultJson.Add(json, derivatives);
            }

            return session.Finish(json, result.Converged);
        });
    }
}
