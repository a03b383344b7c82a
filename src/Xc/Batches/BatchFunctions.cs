using EwaldScf.Crystals;

namespace EwaldScf.Xc;

/// <summary>
/// The functions that matter in one batch, from the largest on. Row i of a matrix over them matters only in its first
/// Limits[i] columns, where the product of the two sizes passes the threshold: a staircase.
/// A site is an atom image or, when the images are folded, an atom, whose functions are then the sums over its images.
/// </summary>
internal sealed class BatchFunctions(GridShell[][] shells)
{
    private readonly int _mostShells = shells.Max(ofAtom => ofAtom.Length);
    private int[] _siteOfKey = [], _rowOfSiteShell = [], _lastRows = [];
    private float[] _sizes = [];

    public Batch Batch { get; private set; } = null!;

    /// <summary>How many of the batch's shells are needed.</summary>
    public int ShellCount { get; private set; }

    /// <summary>By shell of the batch: the row of its first function.</summary>
    public int[] ShellRows { get; private set; } = [];

    public int Count { get; private set; }

    /// <summary>By row.</summary>
    public int[] Limits { get; private set; } = [];

    public Row[] Rows { get; private set; } = [];

    public int SiteCount { get; private set; }

    /// <summary>In the order of their first rows.</summary>
    public Site[] Sites { get; private set; } = [];

    public GridShell ShellOf(ShellImage shell) => shells[Batch.Images[shell.Image].Atom][shell.Shell];

    public void Select(Batch batch, double threshold, bool foldImages)
    {
        Batch = batch;
        Reserve(batch);
        (ShellCount, Count, SiteCount) = (0, 0, 0);
        foreach (ShellImage shell in batch.Shells)
        {
            if (shell.Size * (double)batch.Shells[0].Size <= threshold)
            {
                break;
            }

            AtomImage image = batch.Images[shell.Image];
            ref int site = ref _siteOfKey[foldImages ? image.Atom : shell.Image];
            if (site < 0)
            {
                site = SiteCount++;
                Sites[site] = new(image, Count);
                _rowOfSiteShell.AsSpan(site * _mostShells, _mostShells).Fill(-1);
            }

            ref int row = ref _rowOfSiteShell[site * _mostShells + shell.Shell];
            if (row < 0)
            {
                row = Count;
                AddRows(site, ShellOf(shell), shell.Size);
            }

            ShellRows[ShellCount++] = row;
        }

        for (int row = 0, limit = Count; row < Count; row++)
        {
            while (_sizes[row] * (double)_sizes[limit - 1] <= threshold)
            {
                limit--;
            }

            Limits[row] = limit;
        }
    }

    private void AddRows(int site, GridShell shell, float size)
    {
        for (int m = 0; m < shell.FunctionCount; m++, Count++)
        {
            if (Sites[site].FirstRow < Count)
            {
                Rows[_lastRows[site]].NextOfSite = Count;
            }

            Rows[Count] = new(site, shell.FirstFunction + m, -1);
            (_lastRows[site], _sizes[Count]) = (Count, size);
        }
    }

    private void Reserve(Batch batch)
    {
        if (batch.Shells.Length > ShellRows.Length)
        {
            int capacity = 2 * batch.Shells.Length, rows = capacity * (2 * Shell.MaximumAngularMomentum + 1);
            (ShellRows, Sites, _lastRows, _rowOfSiteShell) = (new int[capacity], new Site[capacity], new int[capacity], new int[capacity * _mostShells]);
            (Limits, Rows, _sizes) = (new int[rows], new Row[rows], new float[rows]);
            _siteOfKey = new int[Math.Max(capacity, shells.Length)];
        }

        Array.Fill(_siteOfKey, -1);
    }

    /// <param name="Function">Among the atom's functions.</param>
    /// <param name="NextOfSite">The same site's next row, or −1.</param>
    internal record struct Row(int Site, int Function, int NextOfSite);

    internal readonly record struct Site(AtomImage Image, int FirstRow);
}
