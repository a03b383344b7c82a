namespace EwaldScf.Numerics;

/// <summary>
/// Solves F c = ε S c in the span of the eigenvectors of S whose eigenvalues reach a threshold (canonical orthogonalisation).
/// Make one for each S and reuse it for every F.
/// </summary>
internal sealed class OrthonormalBasis
{
    // Each row holds the coefficients of one orthonormal function.
    private readonly DenseMatrix _functions;

    /// <summary>Reads the lower triangle of the overlap, and leaves it as it is.</summary>
    public OrthonormalBasis(DenseMatrix overlap, double threshold)
    {
        int n = overlap.Rows;
        (double[] values, DenseMatrix vectors) = LinearAlgebra.Diagonalize(overlap.Clone(), n);
        SmallestOverlapEigenvalue = values[0];
        Dropped = values.Count(value => value < threshold);
        _functions = new(n - Dropped, n, overlap.IsComplex);
        for (int row = Dropped; row < n; row++)
        {
            double scale = 1 / Math.Sqrt(values[row]);
            for (int j = 0; j < n; j++)
            {
                _functions.Real[(row - Dropped) * n + j] = scale * vectors.Real[row * n + j];
                _functions.Imaginary?[(row - Dropped) * n + j] = scale * vectors.Imaginary![row * n + j];
            }
        }
    }

    /// <summary>How many functions are kept, and so how many eigenvalues there are.</summary>
    public int Size => _functions.Rows;

    public int Dropped { get; }

    public double SmallestOverlapEigenvalue { get; }

    /// <summary>All eigenvalues and the lowest vectors, with c† S c = 1. Both triangles of the matrix must be filled; it is left as it is.</summary>
    public Eigenpairs Solve(DenseMatrix matrix, int vectorCount)
    {
        DenseMatrix half = DenseMatrix.Multiply(_functions, Operand.Conjugated, matrix, Operand.Plain);
        (double[] values, DenseMatrix vectors) = LinearAlgebra.Diagonalize(DenseMatrix.Multiply(half, Operand.Plain, _functions, Operand.Transposed, lowerOnly: true), vectorCount);
        return new(values, DenseMatrix.Multiply(vectors, Operand.Plain, _functions, Operand.Plain));
    }
}
