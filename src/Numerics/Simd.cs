using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace EwaldScf.Numerics;

/// <summary>Helpers for code that puts one problem in each SIMD lane.</summary>
internal static unsafe class Simd
{
    /// <summary>Rounds a count up to whole registers.</summary>
    public static int Pad(int count) => (count + Lanes.Count - 1) / Lanes.Count * Lanes.Count;

    /// <summary>Zeroed scratch that starts on a cache line and never moves, so a pointer to it is safe while its owner lives.</summary>
    public static Memory<double> AllocateAligned(int count)
    {
        double[] array = GC.AllocateArray<double>(count + 8, pinned: true);
        int skip = (int)(-(nint)Unsafe.AsPointer(ref array[0]) & 63) / sizeof(double);
        return MemoryMarshal.CreateFromPinnedArray(array, skip, count);
    }

    /// <summary>The address of memory from <see cref="AllocateAligned"/>.</summary>
    public static double* Address(this Memory<double> aligned) => (double*)Unsafe.AsPointer(ref MemoryMarshal.GetReference(aligned.Span));

    /// <summary>e^x to 2e-16 (relative), without the special cases of the library's: x is clamped to ±700.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes Exp(Lanes x)
    {
        x = Vector.MinNative(Vector.MaxNative(x, new Lanes(-700)), new Lanes(700));
        // x = n ln 2 + r. Adding 1.5·2^52 rounds, and leaves n in the low bits.
        Lanes shifted = Vector.MultiplyAddEstimate(x, new Lanes(1.4426950408889634), new Lanes(6755399441055744.0));
        Lanes n = shifted - new Lanes(6755399441055744.0);
        Lanes r = Vector.MultiplyAddEstimate(n, new Lanes(-0.693147180369123816490), x);
        r = Vector.MultiplyAddEstimate(n, new Lanes(-1.90821492927058770002e-10), r);
        Lanes square = r * r;
        Lanes even = Vector.MultiplyAddEstimate(square, new Lanes(1.0 / 479001600), new Lanes(1.0 / 3628800));
        Lanes odd = Vector.MultiplyAddEstimate(square, new Lanes(1.0 / 39916800), new Lanes(1.0 / 362880));
        even = Vector.MultiplyAddEstimate(even, square, new Lanes(1.0 / 40320));
        odd = Vector.MultiplyAddEstimate(odd, square, new Lanes(1.0 / 5040));
        even = Vector.MultiplyAddEstimate(even, square, new Lanes(1.0 / 720));
        odd = Vector.MultiplyAddEstimate(odd, square, new Lanes(1.0 / 120));
        even = Vector.MultiplyAddEstimate(even, square, new Lanes(1.0 / 24));
        odd = Vector.MultiplyAddEstimate(odd, square, new Lanes(1.0 / 6));
        even = Vector.MultiplyAddEstimate(even, square, new Lanes(0.5));
        Lanes series = Vector.MultiplyAddEstimate(Vector.MultiplyAddEstimate(odd, r, even), square, r) + Lanes.One;
        return Vector.AsVectorDouble(Vector.AsVectorInt64(series) + Vector.ShiftLeft(Vector.AsVectorInt64(shifted), 52));
    }
}
