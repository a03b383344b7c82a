namespace EwaldScf.Scf;

/// <summary>Tells the user what was chosen for them, and what makes a result doubtful.</summary>
internal static class Diagnostics
{
    // Per electron; the coarse grid is a hundred times better than this.
    private const double GridElectronError = 1e-3;

    public static void BeforeLoop(Problem problem, ProblemSummary summary, Discretisation discretisation, ScfMonitor monitor)
    {
        foreach (string warning in summary.Warnings)
        {
            monitor.Warn(warning);
        }

        double smallest = discretisation.SmallestOverlapEigenvalue, safe = LinearDependence.SafeTolerance(smallest);
        if (problem.Tolerance is null && summary.Tolerance < Problem.DefaultTolerance)
        {
            monitor.Note($"The overlap matrix has an eigenvalue of {smallest:0.0e0}, so the tolerance was tightened to {summary.Tolerance:0e0}.");
        }
        else if (smallest < -LinearDependence.Threshold / 10)
        {
            monitor.Warn($"The tolerance {summary.Tolerance:0.#e0} is too loose for this basis: it gives the overlap matrix a negative eigenvalue ({smallest:0.0e0}), " +
                $"and the result cannot be trusted. Use {safe:0e0}, or leave the tolerance out.");
        }
        else if (LinearDependence.IsRisky(summary.Tolerance, smallest))
        {
            monitor.Warn($"The overlap matrix has an eigenvalue of {smallest:0.0e0}, which magnifies the error of the tolerance {summary.Tolerance:0.#e0}. " +
                $"For converged numbers use {Math.Min(safe, Problem.DefaultTolerance):0e0}, or leave the tolerance out.");
        }
    }

    /// <summary>Returns whether the outcome is a sound, converged one.</summary>
    public static bool AfterLoop(Problem problem, ProblemSummary summary, LoopOutcome outcome, int dropped, double gridElectrons, ScfMonitor monitor)
    {
        Filling filling = outcome.Last.States.Filling;
        if (dropped > 0)
        {
            monitor.Warn($"The basis is nearly linearly dependent in this crystal: up to {dropped} of {summary.BasisFunctions} combinations were dropped at a k-point " +
                $"(overlap eigenvalues under {LinearDependence.Threshold:0e0}). The basis itself is unchanged.");
        }

        if (problem.Smearing is null && filling.Smearing is not null)
        {
            monitor.Warn((filling.Gap == 0 ? "There is no gap" : "Sharp occupations did not settle") +
                ", so Fermi–Dirac smearing of 0.1 eV was switched on. Set smearing to choose another, and check the result against a finer kmesh.");
        }

        if (Math.Abs(gridElectrons - summary.Electrons) > GridElectronError * summary.Electrons)
        {
            monitor.Warn($"The integration grid finds {gridElectrons:F4} of {summary.Electrons} electrons, so the result is inaccurate. Try grid: fine and a tighter tolerance.");
        }

        bool collapsed = outcome.Last.States.LargestNorm > LinearDependence.CollapsedNorm;
        if (collapsed)
        {
            monitor.Warn("The SCF collapsed: an occupied state is made of nearly dependent basis functions, so the result is wrong. " +
                "Tighten the tolerance, use the gaussian model, or use a basis made for solids.");
        }

        if (!outcome.Converged)
        {
            string change = outcome.EnergyChange is { } known ? $"the energy last changed by {Math.Abs(known):0.0e0} Ha (wanted: {problem.Convergence:0.#e0}) and " : "";
            monitor.Warn($"The SCF did not converge in {outcome.Iterations} iteration{(outcome.Iterations == 1 ? "" : "s")}: {change}" +
                $"the residual is {outcome.Residual:0.0e0} Ha (wanted: {ScfLoop.ResidualThreshold(problem.Convergence):0.#e0}). " +
                "Go on from the checkpoint with --restart, or raise scf.max_iterations. If the residual is not falling, " +
                (filling.Smearing is null ? "add smearing or starting moments." : "widen the smearing or use a finer kmesh."));
        }

        return outcome.Converged && !collapsed;
    }
}
