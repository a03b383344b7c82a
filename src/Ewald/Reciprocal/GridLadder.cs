using EwaldScf.Crystals;
using EwaldScf.Numerics;

namespace EwaldScf.Ewald;

/// <summary>A reciprocal lattice vector that stands for ±G.</summary>
internal readonly record struct Wave(Index3 Index, double LengthSquared);

/// <summary>Grids whose cut-offs fall by a fixed ratio, so that each Gaussian is put on the coarsest that resolves it. Level 0 is the finest.</summary>
internal sealed class GridLadder
{
    // Each level has about half the points of the one above.
    private const double Ratio = 1.25;

    private readonly Lattice _lattice;
    private readonly double _cutoff;
    private readonly int[] _waveCounts;
    private readonly GridLevel?[] _levels;

    public GridLadder(Lattice lattice, double cutoff)
    {
        (_lattice, _cutoff) = (lattice, cutoff);
        Matrix3 b = lattice.Reciprocal.Reduced().Vectors;
        double shortest = Math.Min(b.Row0.Length, Math.Min(b.Row1.Length, b.Row2.Length));
        LevelCount = LevelFor(shortest * shortest * (1 - 1e-9)) + 1;
        _levels = new GridLevel[LevelCount];
        var shells = new List<Wave>[LevelCount];
        var limits = new double[LevelCount + 1];
        for (int level = 0; level < LevelCount; level++)
        {
            (shells[level], limits[level]) = ([], CutoffOf(level) * CutoffOf(level));
        }

        int Extent(int axis) => (int)(cutoff * lattice.Vectors[axis].Length / (2 * Math.PI));
        var extent = new Index3(Extent(0), Extent(1), Extent(2));
        b = lattice.Reciprocal.Vectors;
        for (int x = 0, level = 0; x <= extent.X; x++)
        {
            for (int y = -extent.Y; y <= extent.Y; y++)
            {
                Vector3D row = x * b.Row0 + y * b.Row1;
                for (int z = -extent.Z; z <= extent.Z; z++)
                {
                    var wave = new Wave(new(x, y, z), (row + z * b.Row2).LengthSquared);
                    if (wave.LengthSquared < limits[0] && wave.Index.IsPositive)
                    {
                        while (wave.LengthSquared >= limits[level] || wave.LengthSquared < limits[level + 1])
                        {
                            level += wave.LengthSquared >= limits[level] ? -1 : 1;
                        }

                        shells[level].Add(wave);
                    }
                }
            }
        }

        Waves = new Wave[shells.Sum(shell => shell.Count)];
        _waveCounts = new int[LevelCount + 1];
        for (int level = LevelCount - 1; level >= 0; level--)
        {
            shells[level].CopyTo(Waves, _waveCounts[level + 1]);
            _waveCounts[level] = _waveCounts[level + 1] + shells[level].Count;
        }
    }

    /// <summary>Coarser levels would hold no wave: what is that smooth is a constant, and has no potential.</summary>
    public int LevelCount { get; }

    /// <summary>Ordered so that each level holds a prefix.</summary>
    public Wave[] Waves { get; }

    public GridLevel this[int level] => _levels[level] ??= new(_lattice, CutoffOf(level), Waves.AsSpan(0, _waveCounts[level]));

    /// <summary>The coarsest level that holds a wave of this squared length, or the finest there is.</summary>
    public int LevelFor(double lengthSquared) => Math.Max(0, (int)(Math.Log(_cutoff * _cutoff / lengthSquared) / (2 * Math.Log(Ratio))));

    private double CutoffOf(int level) => _cutoff / Math.Pow(Ratio, level);
}
