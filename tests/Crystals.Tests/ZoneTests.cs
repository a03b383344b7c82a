using EwaldScf.Numerics;
using static EwaldScf.Crystals.Tests.Samples;

namespace EwaldScf.Crystals.Tests;

public class ZoneTests
{
    private static readonly int[] BravaisGroups = [2, 10, 12, 47, 65, 69, 71, 123, 139, 166, 191, 221, 225, 229];

    [Fact]
    public void EveryLabelledPointLiesOnTheSurfaceOfItsZone()
    {
        var names = new SortedSet<string>();
        ForSeeds(25, random =>
        {
            foreach (int number in BravaisGroups)
            {
                SpaceGroup group = SpaceGroupTable.Find($"{number}")[0];
                double Length() => 3 + 6 * random.NextDouble();
                Lattice cell = new CellParameters(Length(), Length(), Length(), 70 + 20 * random.NextDouble(), 91 + 30 * random.NextDouble(), 85).CompletedFor(group).ToLattice();
                var crystal = new Crystal(new(PrimitiveCell.OfCentring(group.Centring) * cell.Vectors), [new(1, default)]);
                var zone = new BrillouinZone(Disguised(crystal, random));
                names.Add(zone.Name);
                Lattice reciprocal = zone.Primitive.Reciprocal.Reduced();

                // The convention orders a triclinic cell by its angles, which can leave this one point an image of a face's centre.
                foreach ((string label, Vector3D k) in zone.Points.Where(point => point.Key != "G" && (zone.Name, point.Key) != ("TRI1b", "N")))
                {
                    // Γ is the nearest reciprocal lattice point, and another is just as near.
                    bool isOnSurface = reciprocal.CellsWithin(k, k.Length * (1 - 1e-7)).Count == 0 && reciprocal.CellsWithin(k, k.Length * (1 + 1e-7)).Count >= 2;
                    Assert.True(isOnSurface, $"{zone.Name} {label} in {cell.Vectors}");
                }

                Assert.Equal(zone.Points.Keys.Order(), zone.StandardPath.Split('-', '|').Distinct().Order());
            }
        });
        Assert.Equal("BCC BCT1 BCT2 CUB FCC HEX MCL MCLC1 MCLC3 MCLC5 ORC ORCC ORCF1 ORCF2 ORCI RHL1 RHL2 TET TRI1a TRI1b", string.Join(' ', names));
    }

    [Fact]
    public void ThePathIsTheSameThroughTheAtomsInAnyCell() => ForSeeds(60, random =>
    {
        // A sum over bonds stands in for a band: it has the point group of the crystal and time reversal, and no more.
        static double[] Band(Crystal crystal)
        {
            var path = BandPath.Standard(new(crystal), crystal);
            Crystal reduced = PrimitiveCell.Of(crystal).Reduced();
            List<Vector3D> bonds = [.. reduced.Atoms.Where(atom => atom.Element == 1).SelectMany(atom => reduced.ImagesWithin(atom.Position, 11)).Select(image => image.Offset)];
            return [.. path.Sample(30).Select(point => bonds.Sum(bond => Math.Cos(point.Position.Dot(bond)) * (11 - bond.Length)) / bonds.Count)];
        }

        int[] numbers = [1, 5, 14, 38, 62, 70, 74, 83, 88, 147, 148, 164, 176, 200, 205];
        Crystal crystal = General(SpaceGroupTable.Find($"{numbers[random.Next(numbers.Length)]}")[0], random).Deformed(0.2 * Matrix3.Identity);
        Assert.Equal(Band(crystal), Band(Disguised(Supercell(crystal, 1, 1, random.Next(1, 3)), random)), (first, second) => Math.Abs(first - second) < 1e-7);
    });

    [Fact]
    public void ALayerKeepsToItsPlane()
    {
        Crystal graphene = Make(Hexagonal(2.46, 15), (6, 0, 0, 0), (6, 1 / 3.0, 2 / 3.0, 0));
        Assert.Equal("G-M-K-G", BandPath.Standard(new(graphene), graphene).ToString());
    }

    [Fact]
    public void PointsAreSpreadEvenlyAndFoundAgain()
    {
        var zone = new BrillouinZone(Silicon);
        var path = BandPath.Standard(zone, Silicon);
        Assert.Equal(200, path.Sample(200).Count);
        Assert.Equal(12, path.Sample(2).Count(point => point.Label is not null));
        double toX = 2 * Math.PI / 5.431 * Units.AngstromPerBohr;
        Assert.Equal("0.850 of the way from G to X", path.Locate(new(0, 0, -0.85 * toX), zone.Rotations, Silicon.Lattice.Reciprocal));
        Assert.Equal("L", path.Locate(toX * new Vector3D(1.5, -0.5, 0.5), zone.Rotations, Silicon.Lattice.Reciprocal));
        Assert.Null(path.Locate(toX * new Vector3D(0.1, 0.2, 0.3), zone.Rotations, Silicon.Lattice.Reciprocal));
    }
}
