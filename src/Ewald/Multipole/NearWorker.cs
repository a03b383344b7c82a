using System.Runtime.InteropServices;
using EwaldScf.Crystals;
using EwaldScf.Integrals;
using EwaldScf.Numerics;

namespace EwaldScf.Ewald;

/// <summary>
/// Sums the near zones of one tile after another. Where a bra overlaps an owner's image, it takes two-electron integrals less the model.
/// Farther out, the same difference is the owner's multipoles above the model's order.
/// </summary>
internal sealed class NearWorker(OrbitalProducts products, ShellOwners owners, OwnedDensity[] owned, NearPass pass)
{
    private static readonly double[] Unlimited = [.. Enumerable.Repeat(double.PositiveInfinity, OwnedDensity.FarOrder + 1)];

    private readonly DirectSum _direct = new(2 * products.Sites.HighestOrder);
    private readonly ImageSum _multipoles = new(products.Sites.HighestOrder + OwnedDensity.FarOrder);
    private readonly List<Vector3D> _images = [], _overlapping = [], _distant = [];
    private readonly List<double> _distancesSquared = [];
    private readonly double[] _reaches = new double[OwnedDensity.FarOrder + 1];

    public long IntegralCount => _direct.InteractionCount;

    public void Add(BraTile tile, double[] potentials)
    {
        PairList pairs = products.Table.Pairs;
        AtomPair pair = pairs[tile.Batch.Pairs[tile.Lane]];
        double a = tile.Batch.First.Groups[tile.Block.First].AdjoinedExponent, b = tile.Batch.Second.Groups[tile.Block.Second].AdjoinedExponent;
        double decay = a * b / (2 * (a + b)) * pair.Separation.LengthSquared, along = b / (a + b);

        // An image at distance R from the centre is near when exp(−ab d²/2(a+b)) exp(−ps R²/(p+s)) > tolerance, with p = (a+b)/2.
        double RadiusSquared(double tolerance, double s) => (-Math.Log(tolerance) - decay) * (2 / (a + b) + 1 / s);
        for (int atom = 0; atom < pairs.AtomSpecies.Length; atom++)
        {
            ReadOnlySpan<OwnedDensity> onAtom = owned.AsSpan(owners.FirstOf(atom), pairs.AtomSpecies[atom].Groups.Length);
            double widest = 0;
            foreach (OwnedDensity owner in onAtom)
            {
                widest = Math.Max(widest, RadiusSquared(pass.Tolerance, owner.AdjoinedExponent));
            }

            ListImages(pairs.Crystal.Lattice, pairs.Crystal.Atoms[pair.First].Position + along * pair.Separation - pairs.Crystal.Atoms[atom].Position, widest);
            foreach (OwnedDensity owner in onAtom)
            {
                int first = pass.InnerTolerance is double inner ? CountWithin(RadiusSquared(inner, owner.AdjoinedExponent)) : 0;
                ReadOnlySpan<Vector3D> near = CollectionsMarshal.AsSpan(_images)[first..CountWithin(RadiusSquared(pass.Tolerance, owner.AdjoinedExponent))];
                foreach (PrimitiveProduct product in tile.Block.Products)
                {
                    if (near.Length > 0 && tile.Lane < product.Count)
                    {
                        int site = product.FirstSite + tile.Lane;
                        AddOwner(owner, near, site, (tile.Batch.CentreOf(tile.Block, product) - along) * pair.Separation, products.Sites.Of(site, potentials));
                    }
                }
            }
        }
    }

    // The vectors from an atom's images to the tile's centre, shortest first.
    private void ListImages(Lattice lattice, Vector3D offset, double radiusSquared)
    {
        _images.Clear();
        _distancesSquared.Clear();
        foreach (Index3 cell in lattice.CellsWithin(offset, Math.Sqrt(radiusSquared)))
        {
            _images.Add(offset + lattice.ToCartesian(cell));
            _distancesSquared.Add(_images[^1].LengthSquared);
        }

        CollectionsMarshal.AsSpan(_distancesSquared).Sort(CollectionsMarshal.AsSpan(_images));
    }

    private int CountWithin(double radiusSquared)
    {
        int found = _distancesSquared.BinarySearch(radiusSquared);
        return found < 0 ? ~found : found;
    }

    private void AddOwner(OwnedDensity owner, ReadOnlySpan<Vector3D> near, int site, Vector3D shift, Span<double> potentials)
    {
        ChargeSite bra = products.Sites.Sites[site];
        int order = products.Sites.Orders[site];
        double logLimit = NearSum.LogThreshold - Math.Log(products.Sites.TargetWeight(site, bra.Steepness));
        owner.FindReaches(logLimit, _reaches);
        double reach = Math.Max(owner.OverlapReach(bra.InverseExponent, logLimit), _reaches[OwnedDensity.FarOrder - 1]);
        _overlapping.Clear();
        _distant.Clear();
        foreach (Vector3D image in near)
        {
            Vector3D offset = image + shift;
            (offset.LengthSquared < reach * reach ? _overlapping : _distant).Add(offset);
        }

        ReadOnlySpan<Vector3D> overlapping = CollectionsMarshal.AsSpan(_overlapping), distant = CollectionsMarshal.AsSpan(_distant);
        int lowest = 0, highest = pass.Order, sign = -1;
        if (pass.EarlierOrder is int earlier)
        {
            (lowest, highest, sign) = (Math.Min(earlier, pass.Order) + 1, Math.Max(earlier, pass.Order), Math.Sign(earlier - pass.Order));
            _multipoles.Add(distant, owner.Moments.Multipoles, lowest, _reaches.AsSpan(0, highest + 1), sign, order, bra.InverseExponent, potentials);
        }
        else
        {
            _multipoles.Add(distant, owner.Moments.Multipoles, pass.Order + 1, _reaches, 1, order, bra.InverseExponent, potentials);
            _direct.Begin(order, bra.InverseExponent);
            foreach (Vector3D offset in overlapping)
            {
                _direct.Add(owner.Cluster, offset, logLimit, 0);
            }

            _direct.AddTo(potentials);
        }

        _multipoles.Add(overlapping, owner.Moments.Multipoles, lowest, Unlimited.AsSpan(0, highest + 1), sign, order, bra.InverseExponent, potentials);
    }
}
