namespace EwaldScf.Workflows.Tests;

public class EnergyCurveTests
{
    // Birch's equation in its textbook form, with V₀ = 300, E₀ = −592, B₀ = 0.002 and B′ = 4.7.
    private static double Birch(double volume)
    {
        double x = Math.Pow(300 / volume, 2.0 / 3);
        return -592 + 9 * 300 * 0.002 / 16 * (Math.Pow(x - 1, 3) * 4.7 + Math.Pow(x - 1, 2) * (6 - 4 * x));
    }

    private static VolumePoint[] Sample(double middle, Func<double, double> energy) =>
        [.. Enumerable.Range(-3, 7).Select(step => middle * (1 + step / 30.0)).Select(volume => new VolumePoint(volume, energy(volume), 0, 0, 0, 1, true))];

    [Fact]
    public void TheFitRecoversItsParameters()
    {
        var curve = new EnergyCurve(Sample(290, Birch));
        Assert.Empty(curve.Warnings());
        Assert.Equal(300, curve.Fit.Volume, 1e-7);
        Assert.Equal(-592, curve.Fit.Energy, 1e-11);
        Assert.Equal(0.002, curve.Fit.BulkModulus, 1e-11);
        Assert.Equal(4.7, curve.Fit.Derivative, 1e-6);
        Assert.Equal((Birch(269.99) - Birch(270.01)) / 0.02, curve.Fit.PressureAt(270), 1e-10);
    }

    [Theory]
    [InlineData(250, "larger")]
    [InlineData(350, "smaller")]
    public void AMinimumOutsideTheVolumesIsWarnedOf(double middle, string side) =>
        Assert.Contains($"not bracketed: the energy falls toward {side}", Assert.Single(new EnergyCurve(Sample(middle, Birch)).Warnings()));

    [Fact]
    public void ACurveWithoutAMinimumHasNoFit()
    {
        var curve = new EnergyCurve(Sample(300, volume => Math.Pow(volume, -2) * 1e4 + Math.Pow(volume, -2.0 / 3)));
        Assert.Null(curve.Fit);
        Assert.Contains("no minimum", Assert.Single(curve.Warnings()));
    }

    [Fact]
    public void AStrayPointSpoilsTheFitUnlessItIsKnownNotToHaveConverged()
    {
        VolumePoint[] points = Sample(300, Birch);
        points[2] = points[2] with { Energy = points[2].Energy + 2e-4 };
        Assert.Contains("fit is poor", Assert.Single(new EnergyCurve(points).Warnings()));
        points[2] = points[2] with { Converged = false };
        Assert.Contains("left out", Assert.Single(new EnergyCurve(points).Warnings()));
        Assert.Equal(300, new EnergyCurve(points).Fit.Volume, 1e-7);
    }
}
