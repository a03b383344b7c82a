using EwaldScf.Integrals;

namespace EwaldScf.Scf;

/// <summary>From a problem to its self-consistent result.</summary>
internal static class ScfSolver
{
    // In hartree. A saved density whose energy comes out otherwise was not made by this very calculation.
    private const double SameEnergy = 1e-7;

    /// <exception cref="Crystals.InputException">The charge or the moment cannot be met.</exception>
    /// <exception cref="ArithmeticException">The SCF broke down.</exception>
    public static ScfResult Solve(Problem problem, ScfOptions? options = null)
    {
        options ??= new();
        var monitor = new ScfMonitor(options);
        (Discretisation discretisation, ProblemSummary summary) = Prepare(problem, options.Shared ?? new(), monitor);
        Diagnostics.BeforeLoop(problem, summary, discretisation, monitor);

        var builder = new ResultBuilder(problem, summary, discretisation, monitor);
        LoopOutcome? outcome = Restore(problem, discretisation, options.Start, monitor);
        if (outcome is null)
        {
            SpinDensity start = monitor.Time(Stages.Guess, () => StartingDensity.Make(problem, discretisation.Overlap, options.Start, monitor));
            outcome = new ScfLoop(problem, new(problem, discretisation, monitor), monitor, step => options.Save?.Invoke(builder.Snapshot(step, converged: false))).Run(start);
        }

        ScfResult result = builder.Build(outcome);
        options.Save?.Invoke(result.Snapshot);
        return result;
    }

    // The observer hears of the size before anything large is built, so it can still refuse the job.
    private static (Discretisation, ProblemSummary) Prepare(Problem problem, SharedWork shared, ScfMonitor monitor)
    {
        Sampling sampling = monitor.Time(Stages.Setup, () => new Sampling(problem));
        var summary = ProblemSummary.Of(problem, sampling, problem.Tolerance ?? Problem.DefaultTolerance);
        monitor.Observer.Prepared(summary);
        Discretisation discretisation = monitor.Time(Stages.Setup, () => shared.Discretise(problem, sampling));
        if (problem.Tolerance is null && discretisation.Pairs.Tolerance != summary.Tolerance)
        {
            summary = ProblemSummary.Of(problem, sampling, discretisation.Pairs.Tolerance);
            monitor.Observer.Prepared(summary);
        }

        discretisation.Hamiltonian.Coulomb.Choice = (problem.Hartree, summary.Tolerance);
        return (discretisation, summary);
    }

    // The converged density of this very problem needs one Fock build, which also proves that it is what it claims to be.
    private static LoopOutcome? Restore(Problem problem, Discretisation discretisation, DensitySnapshot? snapshot, ScfMonitor monitor)
    {
        if (snapshot is not { Converged: true } || snapshot.ProblemFingerprint != Fingerprint.Of(problem)
            || snapshot.Densities.Any(values => values.Length != discretisation.Pairs.ElementCount))
        {
            return null;
        }

        var density = new SpinDensity([.. snapshot.Densities.Select(values => new RealSpaceMatrix(discretisation.Pairs, values))]);
        FockBuild build = discretisation.Hamiltonian.Build(density, Shortcuts.None, monitor);
        if (!(Math.Abs(build.Energy.Total - snapshot.Energy) < SameEnergy))
        {
            return null;
        }

        monitor.Note("The saved density is the converged one of this very input, so no SCF is needed.");
        LevelTable levels = monitor.Time(Stages.Diagonalisation, () => discretisation.Mesh.Levels(build.Fock, monitor.Progress));
        var filling = new Filling(levels, ElectronCount.Of(problem), snapshot.EntropyTerm is null ? null : problem.Smearing ?? SmearingChoice.Automatic);
        return new(new(Array.ConvertAll(build.Fock, discretisation.Packing.Pack), Shortcuts.None, new(filling, density, snapshot.EntropyTerm ?? 0, 0), build), true, 0, 0, 0);
    }
}
