using System.Text.Json.Nodes;

namespace EwaldScf.Formats;

/// <summary>A number that each point reports.</summary>
/// <param name="Key">Its key in a point's JSON.</param>
internal sealed record SweepQuantity(string Key, string Name, string Unit, string Format)
{
    public static SweepQuantity Seconds { get; } = new("seconds", "Time", "s", "0.00");

    public string Heading => Unit == "" ? Name : $"{Name} ({Unit})";
}

/// <summary>The outcome of each point of a plan: its JSON, or null if it has not been computed.</summary>
/// <param name="quantities">What the tables show; the first that is not zero throughout is plotted.</param>
internal sealed class SweepResults(SweepPlan plan, IReadOnlyList<SweepQuantity> quantities)
{
    private readonly JsonObject?[] _results = new JsonObject?[plan.Points.Count];

    public SweepPlan Plan { get; } = plan;

    public IReadOnlyList<SweepQuantity> Quantities { get; } = quantities;

    public JsonObject? this[SweepPoint point]
    {
        get => _results[point.Index];
        set => _results[point.Index] = value;
    }

    public double? Number(SweepPoint point, string key) => this[point]?[key] is JsonValue value && value.TryGetValue(out double number) ? number : null;

    public bool IsConverged(SweepPoint point) => (bool?)this[point]?["converged"] ?? false;

    /// <summary>Why the point failed, or null.</summary>
    public string? Error(SweepPoint point) => (string?)this[point]?["error"];

    /// <summary>The 'points' of result.json.</summary>
    public JsonArray ToJson() => JsonText.List(Plan.Points.Where(point => this[point] is not null).Select(point =>
    {
        var json = this[point]!.DeepClone().AsObject();
        if (Plan.Varied.Count > 0)
        {
            json.Insert(0, "varied", new JsonObject(Plan.Varied.Zip(point.Varied, (axis, value) => KeyValuePair.Create(axis.Key, Typed(axis, value)))));
        }

        return json;
    }));

    /// <summary>One row per point: the varied keys, then every single value of the points.</summary>
    public string ToCsv()
    {
        SweepPoint[] points = [.. Plan.Points.Where(point => this[point] is not null)];
        string[] keys =
        [
            .. points.OrderBy(point => Error(point) is not null).SelectMany(point => this[point]!).Where(entry => entry.Value is not (JsonArray or JsonObject)).Select(entry => entry.Key).Distinct(),
        ];
        var table = new CsvTable([.. Plan.Varied.Select(axis => keys.Contains(axis.Key) ? $"varied_{axis.Key}" : axis.Key), .. keys]);
        foreach (SweepPoint point in points)
        {
            table.Add([.. point.Varied, .. keys.Select(key => this[point]![key] is not JsonValue value ? null : value.TryGetValue(out string? text) ? text : JsonText.Scalar(value))]);
        }

        return table.ToString();
    }

    private static JsonNode? Typed(SweepAxis axis, string value) => ProblemWriter.ToJson(YamlTree.ParseValue(axis.Option, axis.Key, value));
}
