using EwaldScf.Numerics;

namespace EwaldScf.Xc;

/// <summary>Aligned scratch that grows on demand, and loses its contents when it does.</summary>
internal sealed unsafe class Scratch
{
    private Memory<double> _memory;

    public T* Reserve<T>(int count)
        where T : unmanaged
    {
        int doubles = checked((int)((long)count * sizeof(T) / sizeof(double))) + 8;
        if (doubles > _memory.Length)
        {
            _memory = Simd.AllocateAligned(doubles + doubles / 2);
        }

        return (T*)_memory.Address();
    }
}
