using System.Numerics;
using System.Runtime.CompilerServices;

namespace EwaldScf.Xc;

/// <summary>Moves between a tile's field, which runs [component, point] in either precision, and the functional's <see cref="Field"/>.</summary>
internal static unsafe class TileField<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    /// <summary>The registers that one field takes.</summary>
    public const int Length = 4 * Precision<T>.TileVectors;

    public static Field Read(Vector<T>* field, int point)
    {
        T* start = (T*)field + point;
        int stride = Precision<T>.TilePoints;
        return new(Load(start), Load(start + stride), Load(start + 2 * stride), Load(start + 3 * stride));
    }

    public static void Write(in Field value, Vector<T>* field, int point)
    {
        T* start = (T*)field + point;
        int stride = Precision<T>.TilePoints;
        Store(value.Value, start);
        Store(value.X, start + stride);
        Store(value.Y, start + 2 * stride);
        Store(value.Z, start + 3 * stride);
    }

    // Doubles take half a register as singles. Both copies have a constant size.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Lanes Load(T* source)
    {
        Vector<T> register = default;
        Unsafe.CopyBlock(&register, source, (uint)(Lanes.Count * sizeof(T)));
        return typeof(T) == typeof(float) ? Vector.WidenLower(register.As<T, float>()) : register.As<T, double>();
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Store(Lanes value, T* target)
    {
        Vector<T> register = typeof(T) == typeof(float) ? Vector.Narrow(value, value).As<float, T>() : value.As<double, T>();
        Unsafe.CopyBlock(target, &register, (uint)(Lanes.Count * sizeof(T)));
    }
}
