namespace EwaldScf.Scf;

internal static class ScfSolver
{
    public static ScfResult Solve(Problem problem, ScfOptions? options = null) => throw new NotImplementedException();
}
