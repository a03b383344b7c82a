using EwaldScf.Integrals;

namespace EwaldScf.Scf;

/// <summary>The density that an SCF starts from: what fits of a saved one, and free atoms for the rest.</summary>
internal static class StartingDensity
{
    // A saved density with no atomic moment above this would hold a magnet in its unmagnetised state.
    private const double SmallestMoment = 0.05;

    public static SpinDensity Make(Problem problem, RealSpaceMatrix overlap, DensitySnapshot? snapshot, ScfMonitor monitor)
    {
        PairList pairs = overlap.Pairs;
        var electrons = ElectronCount.Of(problem);
        RealSpaceMatrix[]? saved = snapshot is null ? null : Transfer(problem, pairs, snapshot, monitor);
        var atoms = new Lazy<AtomicGuess>(() => new(problem, pairs));
        RealSpaceMatrix total = saved is null ? atoms.Value.Density() : new SpinDensity(saved).Total;
        double count = total.Dot(overlap), scale = count > 0 ? electrons.Total / count : 0;
        if (electrons.Channels == 1)
        {
            return new([total.Scale(scale)]);
        }

        RealSpaceMatrix? spin = saved?.Length == 2 ? saved[0].Add(saved[1], -1) : null;
        bool keep = spin is not null && snapshot!.Crystal.Atoms.Select(atom => atom.Moment).SequenceEqual(problem.Crystal.Atoms.Select(atom => atom.Moment))
            && Mulliken.Populations(spin, overlap).Any(moment => Math.Abs(moment) > SmallestMoment);
        spin = keep ? spin! : atoms.Value.SpinDensity();
        total.Scale(scale / 2);
        return new([total.Clone().Add(spin, 0.5), total.Add(spin, -0.5)]);
    }

    private static RealSpaceMatrix[]? Transfer(Problem problem, PairList pairs, DensitySnapshot snapshot, ScfMonitor monitor)
    {
        string? fault = null;
        RealSpaceMatrix[]? densities = null;
        if (!snapshot.Crystal.Atoms.Select(atom => atom.Element).SequenceEqual(problem.Crystal.Atoms.Select(atom => atom.Element)))
        {
            fault = "other atoms";
        }
        else if (snapshot.BasisFingerprint != Fingerprint.OfBasis(problem) || !snapshot.FunctionCounts.SequenceEqual(pairs.AtomSpecies.Select(each => each.FunctionCount)))
        {
            fault = "another basis";
        }
        else if ((densities = DensityTransfer.Apply(snapshot, pairs)) is null)
        {
            fault = "a geometry too far from this one";
        }

        monitor.Note(fault is not null ? $"The saved density is for {fault}; starting from free atoms instead."
            : snapshot.ProblemFingerprint == Fingerprint.Of(problem) ? "Resuming from the saved density."
            : snapshot.Crystal.Lattice.Vectors == pairs.Crystal.Lattice.Vectors && snapshot.Crystal.Atoms.SequenceEqual(pairs.Crystal.Atoms)
                ? "Starting from a saved density of this crystal, made with other settings."
                : "Starting from the saved density of a nearby geometry.");
        return densities;
    }
}
