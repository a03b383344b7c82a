using EwaldScf.Crystals;
using EwaldScf.Numerics;
using EwaldScf.Scf;
using EwaldScf.Workflows;

namespace EwaldScf.Cli;

/// <summary>The table of a relaxation's steps, and its summary.</summary>
internal sealed class RelaxReport(Terminal terminal, CellCoordinates coordinates)
{
    // In Å: about what the default thresholds leave of a displacement.
    private const double NearlySymmetric = 0.005;

    private int _shown;

    /// <summary>Prints the steps that are new since the last call.</summary>
    public void PrintSteps(IReadOnlyList<RelaxStep> steps)
    {
        if (_shown == 0)
        {
            terminal.Status($"\n  {"Step",4} {"Enthalpy (Ha)",18} {"Change",9} {"Force (eV/Å)",13} {"Stress (GPa)",13} {"Volume (Å³)",12} {"Gap (eV)",9} {"SCF",4}");
        }

        for (; _shown < steps.Count; _shown++)
        {
            RelaxStep step = steps[_shown];
            (double force, double stress) = coordinates.Residuals(step);
            double? change = _shown == 0 ? null : coordinates.Enthalpy(step) - coordinates.Enthalpy(steps[_shown - 1]);
            terminal.Status(
                $"  {_shown + 1,4} {coordinates.Enthalpy(step),18:0.000000000} {change,9:0.0e+00} {force * RelaxSettings.ForceUnit,13:0.00000} " +
                $"{(coordinates.Freedom == CellFreedom.Fixed ? "fixed" : $"{stress * Units.GigapascalPerAtomicUnit:0.0000}"),13} " +
                $"{coordinates.CrystalAt(step.Coordinates).Lattice.Volume * Units.CubicAngstromPerBohr,12:0.0000} {step.Gap * Units.ElectronVoltPerHartree,9:0.0000} {step.Iterations,4}");
        }
    }

    public void Print(RelaxOutcome outcome, string inputPath)
    {
        terminal.EndProgress();
        if (outcome is not { End: not RelaxEnd.ScfFailed, Final: { } final })
        {
            ResultReport.Print(terminal, outcome.Result);
            terminal.Warn($"The SCF of step {outcome.Steps.Count + 1} did not converge, so no step was taken from it. Raise scf.max_iterations or add smearing, and go on with --restart.");
            return;
        }

        Crystal crystal = outcome.Result.Problem.Crystal;
        Identification identity = SpaceGroupFinder.Identify(crystal);
        string steps = ProblemReport.Count(outcome.Steps.Count, "step");
        ResultReport.Print(terminal, outcome.Result);
        ResultReport.Print(terminal, crystal, new ForcesAndStress(final.Forces, final.Stress, [], []));
        ResultReport.PrintAtoms(terminal, crystal, "Fractional coordinates", $"{"a",12} {"b",12} {"c",12}", atom =>
            string.Join(' ', Enumerable.Range(0, 3).Select(axis => $"{ResultReport.Fixed(crystal.Lattice.ToFractional(crystal.Atoms[atom].Position)[axis], 6),12}")));
        terminal.Print(outcome.End == RelaxEnd.Converged ? $"\nRelaxed in {steps}" : $"\nNOT RELAXED after {steps}: this is the best geometry so far");
        terminal.Print("Space group", $"{identity.Group}");
        Crystal reduced = crystal.Reduced();
        (int exact, int near) = (new SymmetryFinder(reduced).Order, new SymmetryFinder(reduced, NearlySymmetric / Units.AngstromPerBohr).Order);
        if (near > exact)
        {
            terminal.Print("", $"but within {NearlySymmetric} Å of a structure with {near} operations in place of {exact}");
        }

        terminal.Print("Cell", ProblemReport.Parameters(crystal.Lattice));
        terminal.Print("Conventional cell", ProblemReport.Parameters(identity.Conventional));
        terminal.Print("Volume", $"{crystal.Lattice.Volume * Units.CubicAngstromPerBohr:0.0000} Å³");
        terminal.Print("As an input", inputPath);
        if (outcome.End == RelaxEnd.OutOfSteps)
        {
            terminal.Warn($"The relaxation has not converged after {steps}. Go on with --restart.");
        }
    }
}
