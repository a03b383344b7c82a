using EwaldScf.Crystals;

namespace EwaldScf.Scf;

/// <summary>What is known of a problem before its SCF.</summary>
internal sealed record ProblemSummary
{
    public required int BasisFunctions { get; init; }

    /// <summary>Those treated explicitly: the ECP cores and the cell's charge are taken off.</summary>
    public required double Electrons { get; init; }

    /// <summary>Those that ECPs stand for.</summary>
    public required int CoreElectrons { get; init; }

    public required int SpinChannels { get; init; }

    /// <summary>The operations in use: those of the crystal and its starting moments that keep the mesh.</summary>
    public required int SymmetryOperations { get; init; }

    /// <summary>The problem's, or the one chosen for it.</summary>
    public required KMesh Mesh { get; init; }

    public required int IrreducibleKPoints { get; init; }

    /// <summary>The problem's, or the one chosen for it.</summary>
    public required double Tolerance { get; init; }

    /// <summary>N_g.</summary>
    public required int LatticeVectors { get; init; }

    /// <summary>An estimate of the peak memory of the whole process.</summary>
    public required long MemoryBytes { get; init; }

    /// <summary>What the SCF would warn of before it starts.</summary>
    public required IReadOnlyList<string> Warnings { get; init; }

    /// <exception cref="InputException">The charge or the moment cannot be met.</exception>
    public static ProblemSummary Of(Problem problem) => throw new NotImplementedException();
}
