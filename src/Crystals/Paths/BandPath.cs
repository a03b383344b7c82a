using EwaldScf.Numerics;

namespace EwaldScf.Crystals;

/// <param name="Position">Cartesian, in 1/bohr.</param>
internal sealed record PathVertex(string Label, Vector3D Position);

/// <param name="Distance">Along the path, in 1/bohr. A jump adds nothing.</param>
/// <param name="Label">Null between vertices.</param>
/// <param name="Branch">Counts the jumps before this point.</param>
internal sealed record PathPoint(Vector3D Position, double Distance, string? Label, int Branch);

/// <summary>Straight lines through reciprocal space, in branches with a jump between one and the next.</summary>
internal sealed record BandPath(IReadOnlyList<IReadOnlyList<PathVertex>> Branches)
{
    private IEnumerable<(PathVertex From, PathVertex To)> Segments => Branches.SelectMany(branch => branch.Zip(branch.Skip(1)));

    /// <summary>The zone's standard path, without the parts that cross vacuum, along which no band changes.</summary>
    public static BandPath Standard(BrillouinZone zone, Crystal crystal)
    {
        List<Vector3D> across = [.. Enumerable.Range(0, 3).Where(crystal.HasVacuumAlong).Select(axis => crystal.Lattice.Reciprocal.Vectors[axis])];
        List<List<PathVertex>> whole = [.. zone.StandardPath.Split('|').Select(branch => branch.Split('-').Select(label => new PathVertex(label, zone.Points[label])).ToList())];
        List<List<PathVertex>> kept = [];
        foreach (List<PathVertex> branch in whole)
        {
            kept.Add([]);
            foreach (PathVertex vertex in branch)
            {
                if (across.TrueForAll(normal => Math.Abs(normal.Dot(vertex.Position)) < 1e-8))
                {
                    kept[^1].Add(vertex);
                }
                else
                {
                    kept.Add([]);
                }
            }
        }

        kept.RemoveAll(branch => branch.Count < 2);
        return new(kept.Count > 0 ? kept : whole);
    }

    /// <summary>Every vertex, and evenly spaced points between them that bring the total to about the count.</summary>
    public List<PathPoint> Sample(int count)
    {
        double total = Segments.Sum(segment => (segment.To.Position - segment.From.Position).Length), distance = 0;
        int steps = Math.Max(1, count - Branches.Count), done = 0;
        var points = new List<PathPoint>();
        for (int index = 0; index < Branches.Count; index++)
        {
            IReadOnlyList<PathVertex> branch = Branches[index];
            points.Add(new(branch[0].Position, distance, branch[0].Label, index));
            foreach ((PathVertex from, PathVertex to) in branch.Zip(branch.Skip(1)))
            {
                Vector3D line = to.Position - from.Position;

                // The small offset keeps rounding from splitting the same path differently in two frames.
                int parts = Math.Max(1, (int)Math.Round(steps * (distance + line.Length) / total + 1e-6) - done);
                for (int part = 1; part <= parts; part++)
                {
                    double fraction = (double)part / parts;
                    points.Add(new(from.Position + fraction * line, distance + fraction * line.Length, part == parts ? to.Label : null, index));
                }

                (distance, done) = (distance + line.Length, done + parts);
            }
        }

        return points;
    }

    /// <summary>Where a k-point or one of its images lies: "X", "0.85 of the way from G to X", or null if it is off the path.</summary>
    /// <param name="reciprocal">The lattice whose vectors leave the levels unchanged.</param>
    public string? Locate(Vector3D k, IEnumerable<Matrix3> rotations, Lattice reciprocal)
    {
        reciprocal = reciprocal.Reduced();
        double near = 2e-3 * reciprocal.ShortestRow;
        List<Vector3D> star = [.. rotations.SelectMany(rotation => new[] { rotation * k, -(rotation * k) })];
        foreach (PathVertex vertex in Branches.SelectMany(branch => branch))
        {
            if (star.Exists(image => reciprocal.ShortestImage(image - vertex.Position).Length < near))
            {
                return vertex.Label;
            }
        }

        foreach ((PathVertex from, PathVertex to) in Segments)
        {
            Vector3D line = to.Position - from.Position, middle = from.Position + line / 2;
            foreach (Vector3D image in star)
            {
                Vector3D offset = reciprocal.ShortestImage(image - middle);
                double along = offset.Dot(line) / line.LengthSquared;
                if (Math.Abs(along) < 0.5 && (offset - along * line).Length < near)
                {
                    return $"{along + 0.5:0.000} of the way from {from.Label} to {to.Label}";
                }
            }
        }

        return null;
    }

    public override string ToString() => string.Join('|', Branches.Select(branch => string.Join('-', branch.Select(vertex => vertex.Label))));
}
