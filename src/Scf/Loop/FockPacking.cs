using System.Numerics.Tensors;
using EwaldScf.Integrals;
using EwaldScf.Numerics;
using EwaldScf.Xc;

namespace EwaldScf.Scf;

/// <summary>
/// The numbers of a Fock matrix that are mixed: all its elements, or, when Γ is the whole mesh, only the sum of each
/// two atoms' blocks over the cells. That sum is all that Γ sees, and in a large cell it is several times smaller.
/// </summary>
internal sealed class FockPacking
{
    private readonly PairList _pairs;

    // For each two atoms: their pairs, the nearest of them, and where their sum lies. Null if nothing is summed.
    private readonly (int First, int End, int Nearest, int Offset)[]? _sums;

    public FockPacking(PairList pairs, bool gammaOnly)
    {
        _pairs = pairs;
        Length = gammaOnly ? 0 : pairs.ElementCount;
        if (!gammaOnly)
        {
            return;
        }

        int[] nearest = GammaPoint.NearestPairs(pairs);
        var sums = new List<(int, int, int, int)>();
        for (int first = 0, end = 0; first < pairs.Count; first = end)
        {
            while (end < pairs.Count && nearest[end] == nearest[first])
            {
                end++;
            }

            sums.Add((first, end, nearest[first], Length));
            Length += pairs[first].Size;
        }

        _sums = [.. sums];
    }

    public int Length { get; }

    /// <summary>May be the matrix's own array.</summary>
    public double[] Pack(RealSpaceMatrix matrix)
    {
        if (_sums is null)
        {
            return matrix.Values;
        }

        var packed = new double[Length];
        ParallelLoop.For(_sums.Length, (index, _) =>
        {
            for (int number = _sums[index].First; number < _sums[index].End; number++)
            {
                AtomPair pair = _pairs[number];
                Span<double> block = matrix.Block(number), sum = packed.AsSpan(_sums[index].Offset, pair.Size);
                TensorPrimitives.Add(sum, block, sum);
                for (int element = 0; pair.First == pair.Second && !pair.IsOnSite && element < pair.Size; element++)
                {
                    sum[element] += block[element % pair.Rows * pair.Rows + element / pair.Rows];
                }
            }
        });
        return packed;
    }

    /// <summary>Packs a density so that its plain product with a packed Fock matrix is the energy P·F.</summary>
    public double[] PackDensity(RealSpaceMatrix density)
    {
        double[] packed = GC.AllocateUninitializedArray<double>(Length);
        ParallelLoop.For(_sums?.Length ?? _pairs.Count, (index, _) =>
        {
            (int pair, int offset) = _sums is null ? (index, _pairs[index].Offset) : (_sums[index].Nearest, _sums[index].Offset);
            TensorPrimitives.Multiply(density.Block(pair), _pairs[pair].Occurrences, packed.AsSpan(offset, _pairs[pair].Size));
        });
        return packed;
    }

    /// <summary>A sum goes into the block of the nearest pair.</summary>
    public RealSpaceMatrix Unpack(double[] packed)
    {
        if (_sums is null)
        {
            return new(_pairs, packed);
        }

        var matrix = new RealSpaceMatrix(_pairs);
        ParallelLoop.For(_sums.Length, (index, _) => packed.AsSpan(_sums[index].Offset, _pairs[_sums[index].Nearest].Size).CopyTo(matrix.Block(_sums[index].Nearest)));
        return matrix;
    }
}
