namespace EwaldScf.Numerics.Tests;

public class BoysTests
{
    // mpmath 1.3: hyp1f1(n + 1/2, n + 3/2, -t) / (2n + 1)
    [Theory]
    [InlineData(0, 0.5, 0.8556243918921488)]
    [InlineData(3, 11.5, 0.00032163465623595018)]
    [InlineData(8, 40, 1.6929890686365478e-10)]
    [InlineData(2, 250, 6.7259894596775144e-7)]
    public void ScalarFunctionHasKnownValues(int order, double t, double expected) => Assert.Equal(1, Boys.Value(order, t) / expected, 1e-14);

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    [InlineData(4)]
    [InlineData(8)]
    [InlineData(16)]
    [InlineData(24)]
    public unsafe void LanesEqualTheScalarFunction(int order)
    {
        const double Alpha = 1.7;
        var random = new Random(order);
        Lanes* result = stackalloc Lanes[order + 1];
        // Narrow spreads keep all lanes in one branch; wide ones mix the branches.
        foreach (double spread in new[] { 0, 1, 30, 500 })
        {
            for (double start = 0; start < 130; start += 0.37)
            {
                double[] t = [.. Enumerable.Range(0, Lanes.Count).Select(_ => start + spread * random.NextDouble())];
                Boys.RadialDerivatives(order, new Lanes(Alpha), new Lanes(t) / Alpha, result);
                for (int n = 0; n <= order; n++)
                {
                    for (int lane = 0; lane < Lanes.Count; lane++)
                    {
                        double expected = 2 * Math.Sqrt(Alpha / Math.PI) * Math.Pow(-2 * Alpha, n) * Boys.Value(n, t[lane]);
                        Assert.Equal(1, result[n][lane] / expected, order <= 16 ? 5e-13 : 1e-11);
                    }
                }
            }
        }
    }
}
