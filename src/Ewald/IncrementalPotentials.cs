using System.Numerics.Tensors;
using EwaldScf.Integrals;

namespace EwaldScf.Ewald;

/// <summary>Potentials that are linear in a density, rebuilt from its change: the smaller that is, the more the screening leaves out.</summary>
internal sealed class IncrementalPotentials(ChargeSites sites)
{
    // Each update adds its screening error, so a long chain of them starts afresh.
    private const int LongestChain = 30;

    private int _chain;

    /// <summary>The density that <see cref="Potentials"/> belong to; null before the first, and after an update that failed.</summary>
    public ChargeDistribution? Density { get; private set; }

    public double[] Potentials { get; } = new double[sites.Offsets[sites.TargetCount]];

    /// <param name="add">Adds the potentials of a distribution to an array.</param>
    public double[] Update(ChargeDistribution density, Action<ChargeDistribution, double[]> add)
    {
        ChargeDistribution? change = Density;
        Density = null;
        if (change is not null)
        {
            TensorPrimitives.Subtract(density.Coefficients, change.Coefficients, change.Coefficients);
        }

        if (change is null || ++_chain > LongestChain
            || TensorPrimitives.SumOfMagnitudes(change.Coefficients) > 0.1 * TensorPrimitives.SumOfMagnitudes(density.Coefficients))
        {
            _chain = 0;
            Array.Clear(Potentials);
            add(density, Potentials);
        }
        else
        {
            add(change, Potentials);
        }

        Density = change ?? density with { Coefficients = new double[density.Coefficients.Length] };
        density.Coefficients.CopyTo(Density.Coefficients, 0);
        return Potentials;
    }
}
