using System.Numerics.Tensors;
using EwaldScf.Numerics;

namespace EwaldScf.Scf;

/// <summary>Threaded passes over long arrays, in pieces that stay in the cache.</summary>
internal static class Elementwise
{
    public const int PieceLength = 4096;

    // Pieces are handed out this many at a time, so a short array wakes no second thread.
    private const int PiecesPerItem = 32;

    public static int PieceCount(int length) => (length + PieceLength - 1) / PieceLength;

    /// <summary>Calls body(piece, start, count) for each piece of an array.</summary>
    public static void ForPieces(int length, Action<int, int, int> body)
    {
        int pieces = PieceCount(length);
        ParallelLoop.For((pieces + PiecesPerItem - 1) / PiecesPerItem, (item, _) =>
        {
            for (int piece = item * PiecesPerItem; piece < Math.Min(pieces, (item + 1) * PiecesPerItem); piece++)
            {
                body(piece, piece * PieceLength, Math.Min(PieceLength, length - piece * PieceLength));
            }
        });
    }

    /// <summary>Σ factor · array, as a new array.</summary>
    public static double[] Sum(params (double Factor, double[] Values)[] terms)
    {
        double[] values = GC.AllocateUninitializedArray<double>(terms[0].Values.Length);
        ForPieces(values.Length, (_, start, count) =>
        {
            Span<double> sum = values.AsSpan(start, count);
            sum.Clear();
            foreach ((double factor, double[] term) in terms)
            {
                TensorPrimitives.MultiplyAdd(term.AsSpan(start, count), factor, sum, sum);
            }
        });
        return values;
    }

    /// <summary>The largest magnitude of any element; NaN if there is one.</summary>
    public static double Largest(double[][] arrays) =>
        arrays.Aggregate(0.0, (largest, values) => Math.Max(largest, Math.Abs(TensorPrimitives.MaxMagnitude<double>(values))));
}
