using EwaldScf.Formats;
using EwaldScf.Scf;

namespace EwaldScf.TestSupport;

/// <summary>The inputs in inputs/ that have an answer in tests/reference.</summary>
internal static class ReferenceCase
{
    public static IReadOnlyList<string> Names { get; } = ["gaas", "gaas-k4", "mgo", "si", "lih-triclinic", "beo", "zns", "al"];

    /// <param name="changes">As for --set, such as "kmesh=2".</param>
    public static Problem Load(string name, params string[] changes) =>
        ProblemReader.Read(changes.Aggregate(InputDocument.Load(Repository.PathOf("inputs", $"{name}.yaml")), (document, change) => document.With(change)), new());

    /// <summary>The problem of an input given as text.</summary>
    public static Problem Parse(string yaml) => ProblemReader.Read(InputDocument.Parse(new("input.yaml", yaml)), new());
}
