namespace EwaldScf.Xc;

internal enum FunctionalKind
{
    Pbe,
    PbeSol,
    Lda,
    LdaPz,
    LdaVwn,
}
