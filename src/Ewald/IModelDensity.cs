namespace EwaldScf.Ewald;

/// <summary>A way to sum the Hartree potential over the lattice: Ewald[model] + Σ_cells direct[density − model] + spheropole term.</summary>
internal interface IModelDensity
{
    /// <summary>The name under which the input asks for it.</summary>
    string Name { get; }
}

internal sealed record GaussianModel : IModelDensity
{
    public string Name => "gaussian";
}

internal sealed record MultipoleModel(int Order) : IModelDensity
{
    public const int MaximumOrder = 10;

    public string Name => "multipole";
}
