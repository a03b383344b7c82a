namespace EwaldScf.Crystals;

/// <summary>Coefficient · r^Power · exp(−Exponent r²), with the true power of r.</summary>
internal readonly record struct EcpTerm(int Power, double Exponent, double Coefficient);

/// <summary>A semilocal effective core potential: Local acts on everything, and Channels[l] adds to it through the projector on l.</summary>
internal sealed record Ecp(int CoreElectrons, IReadOnlyList<EcpTerm> Local, IReadOnlyList<IReadOnlyList<EcpTerm>> Channels);

/// <summary>The basis of one element. An atom's functions run shell by shell, and m = −l … l within a shell.</summary>
internal sealed record ElementBasis(int Element, IReadOnlyList<Shell> Shells, Ecp? Ecp = null)
{
    public int FunctionCount => Shells.Sum(shell => shell.FunctionCount);

    /// <summary>Z less the electrons that the ECP stands for.</summary>
    public int NuclearCharge => Element - (Ecp?.CoreElectrons ?? 0);
}

/// <summary>A basis for each element, by atomic number.</summary>
internal sealed class BasisSet(IEnumerable<ElementBasis> elements)
{
    public IReadOnlyDictionary<int, ElementBasis> Elements { get; } = elements.ToDictionary(basis => basis.Element);

    public ElementBasis this[int element] => Elements[element];
}
