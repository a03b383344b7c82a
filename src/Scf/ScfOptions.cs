namespace EwaldScf.Scf;

/// <summary>How an SCF is run. Nothing here changes its answer beyond the convergence threshold.</summary>
internal sealed record ScfOptions
{
    public ScfObserver Observer { get; init; } = new();

    /// <summary>Ends the SCF with an <see cref="OperationCanceledException"/> at the next stage or batch of k-points.</summary>
    public CancellationToken Cancellation { get; init; }

    /// <summary>A density to start from. Any is safe: the SCF uses what fits and tells the observer.</summary>
    public DensitySnapshot? Start { get; init; }

    /// <summary>Called with the density of every iteration, last with the result's own. Its arrays are never changed afterwards.</summary>
    public Action<DensitySnapshot>? Save { get; init; }

    /// <summary>Give one object to a series of SCFs, one after another, and they share what their problems have in common.</summary>
    public SharedWork? Shared { get; init; }
}
