using System.Numerics;

namespace EwaldScf.Benchmarks;

/// <summary>Twelve independent chains of fused multiply-adds in registers: enough to fill the pipelines of any current core.</summary>
internal static class PeakKernel
{
    public const string Name = "Peak: fused multiply-add";

    private const int Rounds = 10_000;

    public static Kernel Create()
    {
        Lanes[] data = [new(0.5), new(0.25), default];
        return new(() => data[2] = Chains(data[0], data[1]), 2.0 * 12 * Rounds * Lanes.Count);
    }

    private static Lanes Chains(Lanes x, Lanes y)
    {
        Lanes s0 = new(0.0), s1 = new(1.0), s2 = new(2.0), s3 = new(3.0), s4 = new(4.0), s5 = new(5.0);
        Lanes s6 = new(6.0), s7 = new(7.0), s8 = new(8.0), s9 = new(9.0), s10 = new(10.0), s11 = new(11.0);
        for (int round = 0; round < Rounds; round++)
        {
            s0 = Vector.MultiplyAddEstimate(x, y, s0);
            s1 = Vector.MultiplyAddEstimate(x, y, s1);
            s2 = Vector.MultiplyAddEstimate(x, y, s2);
            s3 = Vector.MultiplyAddEstimate(x, y, s3);
            s4 = Vector.MultiplyAddEstimate(x, y, s4);
            s5 = Vector.MultiplyAddEstimate(x, y, s5);
            s6 = Vector.MultiplyAddEstimate(x, y, s6);
            s7 = Vector.MultiplyAddEstimate(x, y, s7);
            s8 = Vector.MultiplyAddEstimate(x, y, s8);
            s9 = Vector.MultiplyAddEstimate(x, y, s9);
            s10 = Vector.MultiplyAddEstimate(x, y, s10);
            s11 = Vector.MultiplyAddEstimate(x, y, s11);
        }

        return s0 + s1 + s2 + s3 + s4 + s5 + s6 + s7 + s8 + s9 + s10 + s11;
    }
}
