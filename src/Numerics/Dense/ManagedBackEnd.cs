using System.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace EwaldScf.Numerics;

/// <summary>The back end that needs nothing but .NET.</summary>
internal sealed unsafe class ManagedBackEnd : ILinearAlgebraBackEnd
{
    public string Name => "managed";

    public void Multiply(in ProductShape shape, double alpha, double* a, double* b, double beta, double* c) => ManagedProduct<double>.Multiply(shape, alpha, a, b, beta, c);

    public Eigenpairs Diagonalize(DenseMatrix matrix, int vectorCount)
    {
        int n = matrix.Rows;
        matrix.MirrorLower();
        var solution = Matrix<Complex>.Build.Dense(n, n, (i, j) => new(matrix.Real[i * n + j], matrix.Imaginary?[i * n + j] ?? 0)).Evd(Symmetricity.Hermitian);
        var vectors = new DenseMatrix(vectorCount, n, matrix.IsComplex);
        for (int i = 0; i < vectorCount * n; i++)
        {
            vectors.Real[i] = solution.EigenVectors[i % n, i / n].Real;
            vectors.Imaginary?[i] = solution.EigenVectors[i % n, i / n].Imaginary;
        }

        return new([.. solution.EigenValues.Select(value => value.Real)], vectors);
    }
}
