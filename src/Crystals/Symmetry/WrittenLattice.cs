using EwaldScf.Numerics;

namespace EwaldScf.Crystals;

/// <summary>A lattice as someone wrote it down: as vectors in Å, or as lengths and angles, whichever has the shorter numbers.</summary>
internal sealed class WrittenLattice
{
    private readonly Lattice _lattice;
    private readonly bool _isParameters;
    private readonly WrittenDigits _digits;

    /// <param name="noise">In bohr: a vector may always be off by this much.</param>
    public WrittenLattice(Lattice lattice, double noise)
    {
        _lattice = lattice;
        Vector3D[] rows = Rows(lattice), parameters = Parameters(lattice);
        Vector3D lengthNoise = noise * Units.AngstromPerBohr * new Vector3D(1, 1, 1);
        _isParameters = WrittenDigits.DecimalsOf(parameters) < WrittenDigits.DecimalsOf(rows);
        if (!_isParameters)
        {
            _digits = WrittenDigits.Alike(rows, lengthNoise, fewestDecimals: 3, fineDecimals: 5);
            Uncertainty = _digits.Uncertainty / Units.AngstromPerBohr;
            return;
        }

        // Programs write either a fixed number of decimals or of significant digits, and at least six of those.
        static int WholeDigits(double value) => (int)Math.Floor(Math.Log10(value)) + 1;
        int significant = Math.Max(6, parameters.SelectMany(row => new[] { row.X, row.Y, row.Z }).Max(value => WholeDigits(value) + WrittenDigits.DecimalsOf(new Vector3D(value, 0, 0))));
        double Rounding(int row, double value) =>
            0.6 * Math.Pow(10, -Math.Min(significant - WholeDigits(value), Math.Max(row == 0 ? 4 : 3, WrittenDigits.DecimalsOf(parameters[row]))));
        double degreesPerBohr = double.RadiansToDegrees(1 / lattice.Vectors.Norm);
        _digits = new(parameters, row => row == 0 ? lengthNoise : noise * degreesPerBohr * new Vector3D(1, 1, 1), Rounding);
        Uncertainty = _digits.Uncertainty * Math.Max(1 / Units.AngstromPerBohr, 1 / degreesPerBohr);
    }

    /// <summary>A bound on the error of a vector, in bohr.</summary>
    public double Uncertainty { get; }

    /// <summary>A lattice in the same frame that has the rotations (on its own axes) and would have been written with the same digits, or null.</summary>
    public Lattice? Symmetrised(List<Matrix3> rotations)
    {
        Vector3D[] Project(Vector3D[] trial) =>
            LatticeSymmetry.Symmetrised(Build(trial), rotations) is var lattice && _isParameters ? Parameters(lattice) : Rows(lattice);
        if (_digits.Reconcile(_digits.Orthogonalised(Project), Matrix3.Identity) is not { } snapped)
        {
            return null;
        }

        return _isParameters ? new(Build(snapped).Vectors * Build(Parameters(_lattice)).Vectors.Inverse() * _lattice.Vectors) : Build(snapped);
    }

    private static Vector3D[] Rows(Lattice lattice) => [.. Enumerable.Range(0, 3).Select(axis => Units.AngstromPerBohr * lattice.Vectors[axis])];

    private static Vector3D[] Parameters(Lattice lattice)
    {
        var cell = CellParameters.Of(lattice);
        return [new(cell[0]!.Value, cell[1]!.Value, cell[2]!.Value), new(cell[3]!.Value, cell[4]!.Value, cell[5]!.Value)];
    }

    private Lattice Build(Vector3D[] values) => _isParameters
        ? new CellParameters(values[0].X, values[0].Y, values[0].Z, values[1].X, values[1].Y, values[1].Z).ToLattice()
        : new(1 / Units.AngstromPerBohr * new Matrix3(values[0], values[1], values[2]));
}
