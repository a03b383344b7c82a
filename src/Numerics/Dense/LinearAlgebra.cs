namespace EwaldScf.Numerics;

/// <summary>Dense linear algebra on matrices stored by rows. A call is threaded unless it comes from inside a <see cref="ParallelLoop"/>.</summary>
internal static unsafe class LinearAlgebra
{
    private static readonly Lazy<ILinearAlgebraBackEnd> Chosen = new(() => Choose(Environment.GetEnvironmentVariable("EWALDSCF_BLAS")));

    /// <summary>The back end in use. Throws <see cref="BackEndException"/> if EWALDSCF_BLAS names a library that cannot be used.</summary>
    public static string Name => Chosen.Value.Name;

    public static ILinearAlgebraBackEnd Choose(string? setting) =>
        string.IsNullOrWhiteSpace(setting) ? NativeBackEnd.Find() ?? (ILinearAlgebraBackEnd)new ManagedBackEnd()
        : setting.Trim().Equals("managed", StringComparison.OrdinalIgnoreCase) ? new ManagedBackEnd()
        : NativeBackEnd.Load(setting);

    /// <summary>
    /// C (rows × columns) = α op(A) op(B) + β C, summed over depth. With β = 0, C is not read.
    /// With lowerOnly, about half the work is skipped and what lies above the diagonal is undefined.
    /// </summary>
    public static void Multiply(Operand useA, Operand useB, int rows, int columns, int depth, double alpha, ReadOnlySpan<double> a, int strideA, ReadOnlySpan<double> b, int strideB, double beta, Span<double> c, int strideC, bool lowerOnly = false)
    {
        var shape = new ProductShape(Transposes(useA), Transposes(useB), rows, columns, depth, strideA, strideB, strideC, lowerOnly);
        shape.CheckLengths(a.Length, b.Length, c.Length);
        fixed (double* left = a, right = b, result = c)
        {
            ManagedProduct<double>.Multiply(shape, alpha, left, right, beta, result);
        }
    }

    /// <summary>The same product in single precision, which is always the managed one.</summary>
    public static void Multiply(Operand useA, Operand useB, int rows, int columns, int depth, float alpha, ReadOnlySpan<float> a, int strideA, ReadOnlySpan<float> b, int strideB, float beta, Span<float> c, int strideC, bool lowerOnly = false)
    {
        var shape = new ProductShape(Transposes(useA), Transposes(useB), rows, columns, depth, strideA, strideB, strideC, lowerOnly);
        shape.CheckLengths(a.Length, b.Length, c.Length);
        fixed (float* left = a, right = b, result = c)
        {
            ManagedProduct<float>.Multiply(shape, alpha, left, right, beta, result);
        }
    }

    /// <summary>All eigenvalues and the lowest vectors of a Hermitian matrix. Reads its lower triangle, and may overwrite all of it.</summary>
    public static Eigenpairs Diagonalize(DenseMatrix matrix, int vectorCount) => Chosen.Value.Diagonalize(matrix, Math.Min(vectorCount, matrix.Rows));

    private static bool Transposes(Operand use) => use is Operand.Transposed or Operand.Adjoint;
}
