using System.Numerics;
using EwaldScf.Crystals;
using EwaldScf.Numerics;

namespace EwaldScf.Xc;

/// <summary>Shares space among the atoms: w_A = f(r_A) / Σ_B f(r_B) over all atom images, with f = exp(−0.15 r²) / r⁶.</summary>
internal sealed class Stockholder
{
    private const double Decay = 0.15;

    // Claims below this part of the sum are left out.
    private const double Negligible = 1e-12;

    private readonly double[] _distances;

    /// <summary>For points within a radius of a centre, none of them farther than ownerDistance from its own atom.</summary>
    public Stockholder(Crystal crystal, Vector3D centre, double radius, double ownerDistance)
    {
        Images = [.. crystal.ImagesWithin(centre, radius + Math.Sqrt(ownerDistance * ownerDistance - Math.Log(Negligible) / Decay))];
        _distances = Array.ConvertAll(Images, image => image.Offset.Length);
        Array.Sort(_distances, Images);
    }

    /// <summary>The atoms that may have a claim, nearest to the centre first.</summary>
    public AtomImage[] Images { get; }

    public static Lanes Claim(Lanes distanceSquared)
    {
        // The floor keeps the claim finite at a point that falls on another nucleus.
        Lanes floored = Vector.MaxNative(distanceSquared, new Lanes(1e-24));
        return Simd.Exp(-Decay * floored) / (floored * floored * floored);
    }

    /// <summary>∇f = this · f · r.</summary>
    public static Lanes LogarithmicSlope(Lanes distanceSquared) => new Lanes(-2 * Decay) - new Lanes(6) / Vector.MaxNative(distanceSquared, new Lanes(1e-24));

    /// <summary>Σ_B f at points within a radius of the centre, given relative to it, and how many of the images it took.</summary>
    public Lanes TotalClaim(Lanes x, Lanes y, Lanes z, double radius, out int imageCount)
    {
        Lanes total = Lanes.Zero;
        for (imageCount = 0; imageCount < Images.Length; imageCount++)
        {
            double gap = _distances[imageCount] - radius;
            if (imageCount % 8 == 0 && gap > 0 && Vector.LessThanAll(Claim(new(gap * gap)), Negligible * total))
            {
                break;
            }

            Vector3D atom = Images[imageCount].Offset;
            Lanes dx = x - new Lanes(atom.X), dy = y - new Lanes(atom.Y), dz = z - new Lanes(atom.Z);
            total += Claim(dx * dx + dy * dy + dz * dz);
        }

        return total;
    }
}
