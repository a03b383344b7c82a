using EwaldScf.Numerics;

namespace EwaldScf.Crystals;

/// <summary>Averages nearly symmetric fractional coordinates over their group, which makes them exactly symmetric and keeps their centroid.</summary>
internal sealed class PositionAverage(SymmetryFinder finder, List<AtomMap> maps)
{
    private readonly (int Source, Vector3D Offset)[] _orbits = finder.TranslationOrbits();

    /// <summary>Null if the group holds so loosely that one of its operations loses an atom.</summary>
    public static PositionAverage? For(SymmetryFinder finder)
    {
        List<AtomMap> maps = [.. finder.Cosets.Select(finder.MapAtoms).OfType<AtomMap>()];
        return maps.Count == finder.Cosets.Count ? new(finder, maps) : null;
    }

    public Vector3D[] Apply(Vector3D[] positions)
    {
        int count = positions.Length;
        var sums = new Vector3D[count];
        for (int atom = 0; atom < count; atom++)
        {
            sums[_orbits[atom].Source] += positions[atom] - _orbits[atom].Offset;
        }

        Vector3D[] periodic = Array.ConvertAll(_orbits, orbit => sums[orbit.Source] / finder.Translations.Count + orbit.Offset);
        var result = new Vector3D[count];
        for (int index = 0; index < maps.Count; index++)
        {
            // Translations fitted to the centroid multiply exactly as a group, which those found from one atom do not.
            (Matrix3 rotation, AtomMap map, Vector3D translation) = (finder.Cosets[index].Rotation, maps[index], Vector3D.Zero);
            for (int atom = 0; atom < count; atom++)
            {
                translation += (periodic[map.Images[atom]] + map.Shifts[atom] - rotation * periodic[atom]) / count;
            }

            for (int atom = 0; atom < count; atom++)
            {
                result[map.Images[atom]] += (rotation * periodic[atom] + translation - map.Shifts[atom]) / maps.Count;
            }
        }

        return result;
    }
}
