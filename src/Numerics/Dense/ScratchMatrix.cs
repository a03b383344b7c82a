using System.Runtime.InteropServices;

namespace EwaldScf.Numerics;

/// <summary>
/// A zeroed work matrix outside the managed heap, so that its memory returns as soon as it is disposed.
/// Rows start on cache lines and are padded to an odd number of them, which spreads a column over the cache.
/// </summary>
internal readonly unsafe struct ScratchMatrix : IDisposable
{
    private readonly void* _memory;

    public ScratchMatrix(int rows, int columns, bool isComplex = false)
    {
        int stride = ((columns + 7) / 8 | 1) * 8;
        nint plane = (nint)rows * stride;
        _memory = NativeMemory.AllocZeroed((nuint)((isComplex ? 2 : 1) * plane + 8), sizeof(double));
        var start = (double*)(((nint)_memory + 63) & ~63);
        View = new(start, isComplex ? start + plane : null, stride);
    }

    public MatrixView View { get; }

    public void Dispose() => NativeMemory.Free(_memory);
}
