using System.Numerics;
using EwaldScf.Numerics;

namespace EwaldScf.Integrals;

/// <summary>Sums the real-space potential of clusters at one target site: the two-electron integrals. One worker's scratch.</summary>
internal sealed unsafe class DirectSum
{
    private readonly Memory<double> _memory;
    private readonly Lanes* _separation, _radial, _smooth, _potentials, _tensor;
    private int _order;
    private double _inverseExponent;

    /// <param name="highestOrder">The largest sum of a target's and a source's order.</param>
    public DirectSum(int highestOrder)
    {
        int size = Monomials.CountUpTo(highestOrder);
        _memory = Simd.AllocateAligned((3 + 2 * (highestOrder + 1) + 2 * size) * Lanes.Count);
        _separation = (Lanes*)_memory.Address();
        _radial = _separation + 3;
        _smooth = _radial + highestOrder + 1;
        _potentials = _smooth + highestOrder + 1;
        _tensor = _potentials + size;
    }

    /// <summary>How many interactions of two sites have been evaluated.</summary>
    public long InteractionCount { get; private set; }

    public void Begin(int order, double inverseExponent)
    {
        (_order, _inverseExponent) = (order, inverseExponent);
        new Span<Lanes>(_potentials, Monomials.CountUpTo(order)).Clear();
    }

    /// <summary>Adds the cluster's potential through the kernel erfc(ωr)/r, or through 1/r if inverseOmegaSquared is zero.</summary>
    /// <param name="offset">From the cluster's centre to the target.</param>
    /// <param name="logLimit">Blocks whose heaviest site is lighter than this are left out.</param>
    public void Add(SourceCluster cluster, Vector3D offset, double logLimit, double inverseOmegaSquared)
    {
        Lanes x = new(offset.X), y = new(offset.Y), z = new(offset.Z), inverseTarget = new(_inverseExponent);
        Lanes* separation = _separation, radial = _radial, tensor = _tensor;
        foreach (SourceRun run in cluster.Runs)
        {
            int order = _order + run.Order, size = run.BlockSize, evaluated = 0;
            var buildTensor = HermiteKernels.Tensor(order);
            var contract = HermiteKernels.Contraction(_order, run.Order);
            double[] fits = Boys.FitsFor(order);
            Lanes* block = cluster.FirstBlock(run);
            for (Lanes* end = block + run.BlockCount * size; block < end && *(double*)(block + SourceCluster.LogWeight) >= logLimit; block += size)
            {
                Lanes dx = x - block[0], dy = y - block[1], dz = z - block[2], distanceSquared = dx * dx + dy * dy + dz * dz;
                Lanes inverse = inverseTarget + block[SourceCluster.InverseExponent], inverseSmooth = inverse + new Lanes(inverseOmegaSquared);
                if (inverseOmegaSquared > 0 && Vector.LessThanAll((block[SourceCluster.LogWeight] - new Lanes(logLimit)) * inverseSmooth, distanceSquared))
                {
                    continue;
                }

                (separation[0], separation[1], separation[2]) = (dx, dy, dz);
                if (_inverseExponent > 0)
                {
                    Boys.RadialDerivatives(fits, order, Lanes.One / inverse, distanceSquared, radial);
                }
                else
                {
                    PointTargetDerivatives(order, inverse, distanceSquared);
                }

                if (inverseOmegaSquared > 0)
                {
                    Boys.RadialDerivatives(fits, order, Lanes.One / inverseSmooth, distanceSquared, _smooth);
                    for (int n = 0; n <= order; n++)
                    {
                        radial[n] -= _smooth[n];
                    }
                }

                buildTensor(order, separation, radial, tensor);
                contract(_order, run.Order, tensor, block + SourceCluster.Coefficients, _potentials);
                evaluated++;
            }

            InteractionCount += evaluated * Lanes.Count;
        }
    }

    /// <summary>Adds what has been summed since <see cref="Begin"/> to the potentials, as far as they go.</summary>
    public void AddTo(Span<double> potentials)
    {
        for (int t = 0; t < potentials.Length; t++)
        {
            potentials[t] += Vector.Sum(_potentials[t]);
        }
    }

    // A point does not feel the bare potential of a point at the same place: that is its own.
    private void PointTargetDerivatives(int order, Lanes inverse, Lanes distanceSquared)
    {
        Lanes isSelf = Vector.Equals<double>(inverse, Lanes.Zero) & Vector.LessThan<double>(distanceSquared, new Lanes(1e-20));
        Boys.RadialDerivatives(order, Lanes.One / Vector.MaxNative(inverse, new Lanes(1e-30)), distanceSquared + (Lanes.One & isSelf), _radial);
        for (int n = 0; n <= order; n++)
        {
            _radial[n] = Vector.AndNot(_radial[n], isSelf);
        }
    }
}
