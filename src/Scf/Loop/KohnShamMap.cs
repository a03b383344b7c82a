namespace EwaldScf.Scf;

/// <summary>One trip from input Fock matrices, through their occupied states, to the Fock matrices of that density.</summary>
/// <param name="Input">Packed: see <see cref="FockPacking"/>.</param>
internal sealed record ScfStep(double[][] Input, Shortcuts Shortcuts, OccupiedStates States, FockBuild Output)
{
    public double FreeEnergy => Output.Energy.Total + States.EntropyTerm;
}

/// <summary>The map whose fixed point the SCF seeks, exact or with shortcuts.</summary>
internal sealed class KohnShamMap(Problem problem, Discretisation discretisation, ScfMonitor monitor)
{
    // A smaller eigenvalue of the overlap magnifies the rough grid's rounding and screening into false states.
    private const double RoughGridEigenvalue = 1e-4;

    private readonly ElectronCount _electrons = ElectronCount.Of(problem);
    private Filling? _lastFilling;
    private MetallicScreening? _screening;

    public SmearingChoice Smearing => field ??= new(problem.Smearing, _electrons);

    /// <summary>Those that this problem offers.</summary>
    public Shortcuts Shortcuts => (discretisation.Hamiltonian.Shortcuts | (discretisation.CoarseMesh is null ? Shortcuts.None : Shortcuts.CoarseMesh))
        & ~(discretisation.SmallestOverlapEigenvalue < RoughGridEigenvalue ? Shortcuts.RoughGrid : Shortcuts.None);

    public FockPacking Packing => discretisation.Packing;

    /// <summary>The packed Fock matrices of a density.</summary>
    public double[][] InputFor(SpinDensity density, Shortcuts shortcuts) => Array.ConvertAll(Build(density, shortcuts).Fock, Packing.Pack);

    public ScfStep Apply(double[][] input, Shortcuts shortcuts)
    {
        MeshSolver mesh = shortcuts.HasFlag(Shortcuts.CoarseMesh) ? discretisation.CoarseMesh! : discretisation.Mesh;
        OccupiedStates states = monitor.Time(Stages.Diagonalisation, () => mesh.Solve(Array.ConvertAll(input, Packing.Unpack), _electrons, Smearing.Fill, _lastFilling, monitor.Progress));
        _lastFilling = states.Filling;
        return new(input, shortcuts, states, Build(states.Density, shortcuts));
    }

    /// <summary>The same input with other shortcuts. Only what they change is done again.</summary>
    public ScfStep Redo(ScfStep step, Shortcuts shortcuts) => (step.Shortcuts ^ shortcuts).HasFlag(Shortcuts.CoarseMesh)
        ? Apply(step.Input, shortcuts)
        : new(step.Input, shortcuts, step.States, Build(step.States.Density, shortcuts));

    /// <summary>Screens packed residuals, in place, if the filling is that of a metal.</summary>
    public void Precondition(double[][] residual, Filling filling)
    {
        if (filling.Smearing is not null && problem.Crystal.Atoms.Count > 1)
        {
            (_screening ??= new(discretisation.Overlap, Packing)).Apply(residual, filling);
        }
    }

    public string Describe(Shortcuts shortcuts) => string.Join(", ", new[]
    {
        shortcuts.HasFlag(Shortcuts.RoughGrid) ? "rough grid" : null,
        shortcuts.HasFlag(Shortcuts.GaussianModel) ? "gaussian model" : null,
        shortcuts.HasFlag(Shortcuts.CoarseMesh) && discretisation.CoarseMesh!.Mesh.Mesh.Size is var size ? $"{size.X}×{size.Y}×{size.Z} mesh" : null,
    }.OfType<string>());

    private FockBuild Build(SpinDensity density, Shortcuts shortcuts) => discretisation.Hamiltonian.Build(density, shortcuts, monitor);
}
