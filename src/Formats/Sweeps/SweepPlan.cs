using EwaldScf.Crystals;

namespace EwaldScf.Formats;

/// <param name="Family">Numbers the combinations of the varied keys.</param>
/// <param name="Range">The index on the axis of the lattice sums' range; 0 without one.</param>
/// <param name="Order">The index on the axis of the order; 0 without one.</param>
/// <param name="Varied">The value of each varied key.</param>
internal sealed record SweepPoint(int Index, int Family, int Range, int Order, IReadOnlyList<string> Varied);

/// <summary>Every combination of some axes. Rows are the varied keys and the range of the lattice sums (the tolerance, or the cells); columns are the orders.</summary>
internal sealed class SweepPlan
{
    public SweepPlan(IReadOnlyList<SweepAxis> varied, SweepAxis? range, SweepAxis? order)
    {
        (Varied, Range, Order) = (varied, range, order);
        SweepAxis[] axes = [.. varied, .. new[] { range, order }.OfType<SweepAxis>()];
        if (axes.Aggregate(1.0, (count, axis) => count * axis.Values.Count) > SweepAxis.MaximumPoints)
        {
            throw new InputException($"The sweep has more than {SweepAxis.MaximumPoints} points.", "Split it.") { File = axes[0].Option };
        }

        if (axes.GroupBy(axis => Spelling.Fold(axis.Key)).FirstOrDefault(same => same.Count() > 1) is { } repeated)
        {
            throw new InputException($"{TextFile.Quote(repeated.First().Key)} is swept twice.", "Give all its values in one list.") { File = repeated.Last().Option };
        }

        List<string[]> families = [[]];
        foreach (SweepAxis axis in varied)
        {
            families = [.. families.SelectMany(family => axis.Values.Select(value => (string[])[.. family, value]))];
        }

        int ranges = range?.Values.Count ?? 1;
        Points =
        [
            .. Enumerable.Range(0, families.Count * ranges * Columns)
                .Select(index => new SweepPoint(index, index / Columns / ranges, index / Columns % ranges, index % Columns, families[index / Columns / ranges])),
        ];
    }

    public IReadOnlyList<SweepAxis> Varied { get; }

    public SweepAxis? Range { get; }

    public SweepAxis? Order { get; }

    public int Columns => Order?.Values.Count ?? 1;

    /// <summary>Row by row.</summary>
    public IReadOnlyList<SweepPoint> Points { get; }

    /// <summary>"L=6", or the name of a model that has no order.</summary>
    public string ColumnName(int order) => NumberText.TryParse(Order!.Values[order], out _) ? $"L={Order.Values[order]}" : Order.Values[order];

    /// <summary>"kmesh=8, tolerance=1e-6, L=6".</summary>
    public string Describe(SweepPoint point) => string.Join(", ", new[]
    {
        DescribeFamily(point), Range is null ? "" : $"{Range.Key}={Range.Values[point.Range]}", Order is null ? "" : ColumnName(point.Order),
    }.Where(part => part != ""));

    public string DescribeFamily(SweepPoint point) => string.Join(", ", Varied.Zip(point.Varied, (axis, value) => $"{axis.Key}={value}"));

    /// <summary>The input with a point's varied keys set.</summary>
    public InputDocument Vary(InputDocument document, SweepPoint point) =>
        Varied.Zip(point.Varied).Aggregate(document, (changed, each) => changed.With(each.First.Key, each.Second, $"--vary {each.First.Key}={each.Second}"));

    /// <summary>
    /// The points of share I of N, from 1. Rows stay whole, as their points share integrals, unless there are fewer rows than shares.
    /// They are dealt back and forth, which evens out a cost that rises from row to row.
    /// </summary>
    public IEnumerable<SweepPoint> Shard(int share, int shares)
    {
        int unit = Points.Count / Columns >= shares ? Columns : 1;
        return Points.Where(point => Math.DivRem(point.Index / unit, shares) is var (round, seat) && (round % 2 == 0 ? seat : shares - 1 - seat) == share - 1);
    }
}
