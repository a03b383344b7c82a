using EwaldScf.Scf;

namespace EwaldScf.Formats.Tests;

public sealed class ReferenceInputTests
{
    [Fact]
    public void EveryReferenceInputHasTheFunctionsOfItsAnswer()
    {
        foreach (string name in ReferenceCase.Names)
        {
            Problem problem = ReferenceCase.Load(name);
            Assert.Equal(ReferenceStages.Stage(name, "overlap").GetArrayLength(), problem.Crystal.Atoms.Sum(atom => problem.Basis[atom.Element].FunctionCount));
        }
    }
}
