using System.Numerics;
using System.Runtime.CompilerServices;
using EwaldScf.Crystals;

namespace EwaldScf.Xc;

/// <summary>A matrix over a batch's functions, of which only the staircase is stored and multiplied.</summary>
internal sealed unsafe class StaircaseMatrix<T>(BatchFunctions functions)
    where T : unmanaged, IFloatingPointIeee754<T>
{
    /// <summary>The product kernel holds this many rows by two registers.</summary>
    public const int BlockRows = 6;

    private readonly Scratch _storage = new(), _indices = new();
    private T* _values;
    private int _stride;

    public static int BlockColumns => 2 * Vector<T>.Count;

    /// <summary>How many rows a tile's arrays must have: the kernels run over whole blocks.</summary>
    public static int PaddedCount(int count) => RoundUp(count + BlockRows, BlockColumns);

    public void Clear()
    {
        // An odd number of cache lines per row keeps the rows of a block from evicting each other.
        _stride = PaddedCount(functions.Count) + Vector<T>.Count;
        _values = _storage.Reserve<T>(_stride * _stride);
        for (int row = 0; row < RoundUp(functions.Count, BlockRows); row++)
        {
            new Span<T>(_values + row * _stride, RoundUp(functions.Limits[row - row % BlockRows], BlockColumns)).Clear();
        }
    }

    /// <summary>Takes this batch's elements from a whole matrix.</summary>
    public void Gather(RowLayout layout, double[] rows)
    {
        Clear();
        fixed (double* whole = rows)
        {
            for (int site = 0; site < functions.SiteCount; site++)
            {
                int* columns = FindColumns(layout, site);
                for (int row = functions.Sites[site].FirstRow; row >= 0; row = functions.Rows[row].NextOfSite)
                {
                    double* source = whole + layout.RowStart(functions.Sites[site].Image.Atom, functions.Rows[row].Function);
                    T* target = _values + row * _stride;
                    for (nint column = 0, limit = functions.Limits[row]; column < limit; column++)
                    {
                        target[column] = Precision<T>.Narrow(source[columns[column]]);
                    }
                }
            }
        }
    }

    /// <summary>Adds this batch's elements to a whole matrix, which other threads may be adding to.</summary>
    public void Scatter(RowLayout layout, double[] rows)
    {
        fixed (double* whole = rows)
        {
            for (int site = 0; site < functions.SiteCount; site++)
            {
                int* columns = FindColumns(layout, site);
                int atom = functions.Sites[site].Image.Atom;
                using Lock.Scope scope = layout.Locks[atom].EnterScope();
                for (int row = functions.Sites[site].FirstRow; row >= 0; row = functions.Rows[row].NextOfSite)
                {
                    double* target = whole + layout.RowStart(atom, functions.Rows[row].Function);
                    T* source = _values + row * _stride;
                    for (nint column = 0, limit = functions.Limits[row]; column < limit; column++)
                    {
                        target[columns[column]] += Precision<T>.Widen(source[column]);
                    }
                }
            }
        }
    }

    /// <summary>result[i, p] = Σ_j M[i, j] values[j, p] over the points p of a tile.</summary>
    public void Multiply(Vector<T>* values, Vector<T>* result)
    {
        const int Tile = Precision<T>.TileVectors;
        for (int row = 0; row < functions.Count; row += BlockRows)
        {
            for (int vector = 0; vector < Tile; vector += 2)
            {
                MultiplyBlock(_values + row * _stride, _stride, values + vector, Tile, functions.Limits[row], result + row * Tile + vector, Tile, accumulate: false);
            }
        }
    }

    /// <summary>M[i, j] += Σ_p values[i, p] panels[j / BlockColumns, p, j % BlockColumns] over the points p of a tile.</summary>
    public void AddProducts(Vector<T>* values, Vector<T>* panels)
    {
        int points = Precision<T>.TilePoints;
        for (int row = 0; row < functions.Count; row += BlockRows)
        {
            for (int column = 0; column < functions.Limits[row]; column += BlockColumns)
            {
                var target = (Vector<T>*)(_values + row * _stride + column);
                MultiplyBlock((T*)values + row * points, points, (Vector<T>*)((T*)panels + column * points), 2, points, target, _stride / Vector<T>.Count, accumulate: true);
            }
        }
    }

    private static int RoundUp(int count, int multiple) => (count + multiple - 1) / multiple * multiple;

    // C (+)= A B for six rows and two registers of columns. Twelve accumulators fit every instruction set.
    private static void MultiplyBlock(T* a, nint aStride, Vector<T>* b, nint bStride, nint depth, Vector<T>* c, nint cStride, bool accumulate)
    {
        Vector<T> c00 = default, c01 = default, c10 = default, c11 = default, c20 = default, c21 = default;
        Vector<T> c30 = default, c31 = default, c40 = default, c41 = default, c50 = default, c51 = default;
        T* a1 = a + aStride, a2 = a1 + aStride, a3 = a2 + aStride, a4 = a3 + aStride, a5 = a4 + aStride;
        for (nint k = 0; k < depth; k++, b += bStride)
        {
            Vector<T> b0 = b[0], b1 = b[1];
            Step(new(a[k]), b0, b1, ref c00, ref c01);
            Step(new(a1[k]), b0, b1, ref c10, ref c11);
            Step(new(a2[k]), b0, b1, ref c20, ref c21);
            Step(new(a3[k]), b0, b1, ref c30, ref c31);
            Step(new(a4[k]), b0, b1, ref c40, ref c41);
            Step(new(a5[k]), b0, b1, ref c50, ref c51);
        }

        Store(c, c00, c01, accumulate);
        Store(c + cStride, c10, c11, accumulate);
        Store(c + 2 * cStride, c20, c21, accumulate);
        Store(c + 3 * cStride, c30, c31, accumulate);
        Store(c + 4 * cStride, c40, c41, accumulate);
        Store(c + 5 * cStride, c50, c51, accumulate);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Step(Vector<T> a, Vector<T> b0, Vector<T> b1, ref Vector<T> c0, ref Vector<T> c1)
    {
        c0 = Precision<T>.MultiplyAdd(a, b0, c0);
        c1 = Precision<T>.MultiplyAdd(a, b1, c1);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Store(Vector<T>* target, Vector<T> c0, Vector<T> c1, bool accumulate)
    {
        target[0] = accumulate ? target[0] + c0 : c0;
        target[1] = accumulate ? target[1] + c1 : c1;
    }

    // Where each of the batch's columns lies in the whole rows of a site's atom.
    private int* FindColumns(RowLayout layout, int site)
    {
        int limit = functions.Limits[functions.Sites[site].FirstRow];
        int* columns = _indices.Reserve<int>(2 * functions.Count), starts = columns + functions.Count;
        AtomImage first = functions.Sites[site].Image;
        for (int other = 0; other < functions.SiteCount && functions.Sites[other].FirstRow < limit; other++)
        {
            ref readonly BatchFunctions.Site second = ref functions.Sites[other];
            starts[other] = layout.Column(first.Atom, second.Image.Atom, second.Image.Cell - first.Cell);
        }

        ReadOnlySpan<BatchFunctions.Row> rows = functions.Rows.AsSpan(0, limit);
        for (int column = 0; column < rows.Length; column++)
        {
            columns[column] = starts[rows[column].Site] + rows[column].Function;
        }

        return columns;
    }
}
