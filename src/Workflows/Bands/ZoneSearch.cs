using EwaldScf.Numerics;

namespace EwaldScf.Workflows;

/// <summary>The levels at one Cartesian k-point, by spin channel.</summary>
internal sealed record ZoneSample(Vector3D K, double[][] Levels);

/// <summary>
/// Finds the lowest value over the zone of a function of the levels. From the best few samples it walks downhill on a shrinking
/// stencil, with a Newton step where the stencil sees a bowl. The stencil alone copes with the cusps where bands meet.
/// </summary>
/// <param name="scale">The size of the zone, in 1/bohr.</param>
internal sealed class ZoneSearch(Func<IReadOnlyList<Vector3D>, List<ZoneSample>> solve, double scale)
{
    // In hartree. A smaller gain is noise; a valley that starts 0.4 eV above the best will not win.
    private const double Noise = 1e-8;
    private const double Reach = 0.015;
    private const int MostStarts = 3;

    private static readonly Vector3D[] Directions = [new(1, 0, 0), new(0, 1, 0), new(0, 0, 1), new(0, 1, 1), new(1, 0, 1), new(1, 1, 0)];

    public ZoneSample Minimise(Func<ZoneSample, double> value, IEnumerable<ZoneSample> samples)
    {
        var starts = new List<ZoneSample>();
        var covered = new List<ZoneSample>();
        foreach (ZoneSample sample in samples.OrderBy(value))
        {
            if (starts.Count == MostStarts || (starts.Count > 0 && value(sample) > value(starts[0]) + Reach))
            {
                break;
            }

            // A sample beside a lower one is on the slope of the same valley, and one with an equal value is its image.
            if (!covered.Exists(other => (other.K - sample.K).Length < 0.1 * scale || value(sample) - value(other) < Noise))
            {
                starts.Add(sample);
            }

            covered.Add(sample);
        }

        return starts.Select(start => Descend(value, start)).Aggregate((best, next) => value(next) < value(best) - 100 * Noise ? next : best);
    }

    private ZoneSample Descend(Func<ZoneSample, double> value, ZoneSample centre)
    {
        double step = 0.03 * scale;
        for (int iteration = 0; iteration < 40 && step > 4e-4 * scale; iteration++)
        {
            List<ZoneSample> around = solve([.. Directions.SelectMany(direction => new[] { centre.K + step * direction, centre.K - step * direction })]);
            double Slope(int index) => (value(around[2 * index]) - value(around[2 * index + 1])) / 2;
            double Bend(int index) => value(around[2 * index]) + value(around[2 * index + 1]) - 2 * value(centre);

            // The added Noise keeps the Hessian regular along directions in which the band is flat.
            var hessian = Matrix3.From((i, j) => i == j ? Bend(i) + Noise : (Bend(6 - i - j) - Bend(i) - Bend(j)) / 2);
            Vector3D newton = -(hessian.Inverse() * new Vector3D(Slope(0), Slope(1), Slope(2)));
            if (hessian.Determinant > 0 && hessian.Trace > 0 && newton.Length is > 1e-3 and < 8)
            {
                around.AddRange(solve([centre.K + step * newton]));
            }

            ZoneSample best = around.MinBy(value)!;
            best = value(best) < value(centre) - Noise ? best : centre;
            step /= (best.K - centre.K).Length < 0.9 * step ? 5 : 1;
            centre = best;
        }

        return centre;
    }
}
