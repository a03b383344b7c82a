using System.Numerics;
using EwaldScf.Numerics;

namespace EwaldScf.Ewald;

/// <summary>
/// The grid points that one Gaussian covers, and its values there. In grid steps (x, y, z) from the centre, a skewed cell's
/// Gaussian is a product of three tables, over (x, y), (y, z) and (x, z). The z axis is cut into slabs one register thick.
/// </summary>
internal sealed unsafe class GaussianFootprint
{
    private Memory<double> _memory;
    private int _capacity;
    private GridLevel _level = null!;
    private Matrix3 _form;
    private double _depth, _firstZ;
    private int _startZ;

    public int CountX { get; private set; }

    public int CountY { get; private set; }

    public int SlabCount { get; private set; }

    public int StrideY { get; private set; }

    /// <summary>Coordinates of the planes and rows.</summary>
    public double* X { get; private set; }

    public double* Y { get; private set; }

    /// <summary>Where each plane and row starts in the grid, wrapped into the cell.</summary>
    public int* PlaneStarts { get; private set; }

    public int* RowStarts { get; private set; }

    /// <summary>The (x, y) table, with rows of <see cref="StrideY"/>.</summary>
    public double* Xy { get; private set; }

    /// <summary>The current slab's (y, z) table.</summary>
    public Lanes* Yz { get; private set; }

    /// <summary>For each plane, the rows of the current slab that lie inside the Gaussian: whole numbers, first inclusive, last exclusive.</summary>
    public double* FirstRows { get; private set; }

    public double* LastRows { get; private set; }

    /// <summary>Covers the points where exp(−exponent r²) exceeds exp(−depth).</summary>
    public void Place(GridLevel level, Vector3D centre, double exponent, double depth)
    {
        (_level, _form, _depth) = (level, exponent * level.Metric, depth);
        Vector3D at = level.Steps.ToFractional(centre);
        (int First, int Count) Range(double middle, double inverseMetric)
        {
            double extent = Math.Sqrt(depth / exponent * inverseMetric);
            int first = (int)Math.Ceiling(middle - extent);
            return (first, (int)Math.Floor(middle + extent) - first + 1);
        }

        (int startX, CountX) = Range(at.X, level.InverseMetric.Row0.X);
        (int startY, CountY) = Range(at.Y, level.InverseMetric.Row1.Y);
        (_startZ, int countZ) = Range(at.Z, level.InverseMetric.Row2.Z);
        (SlabCount, StrideY) = (Simd.Pad(countZ) / Lanes.Count, Simd.Pad(CountY));
        // The spare lanes are shared between both ends, which leaves the outer slabs thinner.
        _startZ -= (Simd.Pad(countZ) - countZ) / 2;
        _firstZ = _startZ - at.Z;
        Reserve(Math.Max(Simd.Pad(CountX), StrideY));
        RealFft3 fft = level.Fft;
        FillStarts(PlaneStarts, startX, CountX, fft.Size.X, fft.PlaneSize);
        FillStarts(RowStarts, startY, CountY, fft.Size.Y, fft.Stride);
        for (int i = 0; i < CountX; i += Lanes.Count)
        {
            Lanes x = Lanes.Indices + new Lanes(startX + i - at.X);
            x.Store(X + i);
            Simd.Exp(-_form.Row0.X * x * x).Store(FirstRows + i);
        }

        for (int j = 0; j < CountY; j += Lanes.Count)
        {
            Lanes y = Lanes.Indices + new Lanes(startY + j - at.Y), slope = -2 * _form.Row0.Y * y;
            y.Store(Y + j);
            Lanes value = Simd.Exp(slope * (startX - at.X)), ratio = Simd.Exp(slope);
            for (int i = 0; i < CountX; i++, value *= ratio)
            {
                (value * FirstRows[i]).Store(Xy + i * StrideY + j);
            }
        }
    }

    /// <summary>Prepares a slab. The (x, z) table starts at xz for the first plane, and goes by xzRatio to the next.</summary>
    /// <returns>Where the slab starts within a row of the grid.</returns>
    public int EnterSlab(int slab, out Lanes z, out Lanes xz, out Lanes xzRatio)
    {
        double xx = _form.Row0.X, xy = _form.Row0.Y, xzForm = _form.Row0.Z, yy = _form.Row1.Y, yz = _form.Row1.Z, zz = _form.Row2.Z;
        double bottom = _firstZ + slab * Lanes.Count, firstY = Y[0];
        z = Lanes.Indices + new Lanes(bottom);
        xzRatio = Simd.Exp(-2 * xzForm * z);
        xz = Simd.Exp(-2 * xzForm * X[0] * z);
        Lanes value = Simd.Exp(-((zz * z + new Lanes(2 * yz * firstY)) * z + new Lanes(yy * firstY * firstY)));
        Lanes ratio = Simd.Exp(-(2 * yz * z + new Lanes(yy * (2 * firstY + 1)))), curvature = Simd.Exp(new Lanes(-2 * yy));
        Lanes* table = Yz;
        for (int j = 0, count = CountY; j < count; j++, value *= ratio, ratio *= curvature)
        {
            table[j] = value;
        }

        // Completing squares, the exponent is yy (y − y₀)² + across (z − z₀)² + along x², with y₀ linear in x and z, and z₀ in x.
        double inverseYy = 1 / yy, across = zz - yz * yz * inverseYy, tilt = (xy * yz * inverseYy - xzForm) / across;
        double along = xx - xy * xy * inverseYy - across * tilt * tilt, widest = yz / Math.Sqrt(across * zz * yy);
        for (int i = 0; i < CountX; i += Lanes.Count)
        {
            Lanes x = Vector.Load(X + i), left = Vector.MaxNative(new Lanes(_depth) - along * x * x, Lanes.Zero);
            Lanes middle = tilt * x, extreme = widest * Vector.SquareRoot(left), low = new(bottom), high = new(bottom + Lanes.Count - 1);
            Lanes zLow = Vector.MinNative(Vector.MaxNative(middle + extreme, low), high), zHigh = Vector.MinNative(Vector.MaxNative(middle - extreme, low), high);
            Lanes roomLow = (left - across * (zLow - middle) * (zLow - middle)) * inverseYy, roomHigh = (left - across * (zHigh - middle) * (zHigh - middle)) * inverseYy;
            Lanes first = Vector.Ceiling(-inverseYy * (xy * x + yz * zLow) - Vector.SquareRoot(Vector.Abs(roomLow)) - new Lanes(firstY));
            Lanes last = Vector.Floor(-inverseYy * (xy * x + yz * zHigh) + Vector.SquareRoot(Vector.Abs(roomHigh)) - new Lanes(firstY - 1));
            Vector.MaxNative(first, Lanes.Zero).Store(FirstRows + i);
            (Vector.MinNative(last, new Lanes(CountY)) & Vector.GreaterThan<double>(roomLow, Lanes.Zero)).Store(LastRows + i);
        }

        return Wrap(_startZ + slab * Lanes.Count, _level.Fft.Size.Z);
    }

    private static int Wrap(int index, int size) => (index %= size) < 0 ? index + size : index;

    private static void FillStarts(int* starts, int first, int count, int size, int stride)
    {
        for (int index = 0, at = Wrap(first, size) * stride, end = size * stride; index < count; index++)
        {
            starts[index] = at;
            at = at + stride == end ? 0 : at + stride;
        }
    }

    private void Reserve(int count)
    {
        if (count < _capacity)
        {
            return;
        }

        _capacity = count + 32;
        _memory = Simd.AllocateAligned(_capacity * (_capacity + 6 + Lanes.Count));
        X = _memory.Address();
        Y = X + _capacity;
        FirstRows = Y + _capacity;
        LastRows = FirstRows + _capacity;
        PlaneStarts = (int*)(LastRows + _capacity);
        RowStarts = PlaneStarts + 2 * _capacity;
        Yz = (Lanes*)(LastRows + 3 * _capacity);
        Xy = (double*)(Yz + _capacity);
    }
}
