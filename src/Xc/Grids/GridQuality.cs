namespace EwaldScf.Xc;

internal enum GridQuality
{
    Coarse,
    Normal,
    Fine,
}
