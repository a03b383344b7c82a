using System.Numerics;
using System.Runtime.CompilerServices;
using EwaldScf.Numerics;

namespace EwaldScf.Xc;

/// <summary>What the grid kernels need in both single and double precision. The JIT keeps only the branch of its own type.</summary>
internal static unsafe class Precision<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    /// <summary>The kernels take this many registers of points at a time: a tile.</summary>
    public const int TileVectors = 4;

    public static int TilePoints => TileVectors * Vector<T>.Count;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T Narrow(double value) => typeof(T) == typeof(float) ? (T)(object)(float)value : (T)(object)value;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Widen(T value) => typeof(T) == typeof(float) ? (float)(object)value : (double)(object)value;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector<T> All(double value) => new(Narrow(value));

    /// <summary>Reads one register's worth of doubles.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector<T> Load(double[] values, int start) => typeof(T) == typeof(float)
        ? Vector.Narrow(new Lanes(values, start), new Lanes(values, start + Lanes.Count)).As<float, T>()
        : new Lanes(values, start).As<double, T>();

    /// <summary>a · b + c</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector<T> MultiplyAdd(Vector<T> a, Vector<T> b, Vector<T> c) => typeof(T) == typeof(float)
        ? Vector.MultiplyAddEstimate(a.As<T, float>(), b.As<T, float>(), c.As<T, float>()).As<float, T>()
        : Vector.MultiplyAddEstimate(a.As<T, double>(), b.As<T, double>(), c.As<T, double>()).As<double, T>();

    /// <summary>e^x for x ≤ 0. It levels off far below what matters, so that products do not become subnormal and slow.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector<T> Exp(Vector<T> x) => typeof(T) == typeof(float)
        ? SingleExp(x.As<T, float>()).As<float, T>()
        : Simd.Exp(Vector.MaxNative(x.As<T, double>(), new Lanes(-200))).As<double, T>();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<float> SingleExp(Vector<float> x)
    {
        // e^x = 2^n e^r. Adding 1.5·2^23 rounds, and leaves n in the low bits.
        x = Vector.MaxNative(x, new Vector<float>(-32));
        Vector<float> shifted = Vector.MultiplyAddEstimate(x, new(1.442695041f), new Vector<float>(12582912));
        Vector<float> r = Vector.MultiplyAddEstimate(shifted - new Vector<float>(12582912), new(-0.6931471806f), x);
        Vector<float> series = Vector.MultiplyAddEstimate(r, new(1f / 720), new Vector<float>(1f / 120));
        series = Vector.MultiplyAddEstimate(series, r, new(1f / 24));
        series = Vector.MultiplyAddEstimate(series, r, new(1f / 6));
        series = Vector.MultiplyAddEstimate(series, r, new(0.5f));
        series = Vector.MultiplyAddEstimate(series, r, Vector<float>.One);
        series = Vector.MultiplyAddEstimate(series, r, Vector<float>.One);
        return Vector.AsVectorSingle(Vector.AsVectorInt32(series) + Vector.ShiftLeft(Vector.AsVectorInt32(shifted), 23));
    }
}
