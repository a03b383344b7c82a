namespace EwaldScf.Scf;

/// <summary>What one SCF of a series leaves for the next.</summary>
internal sealed class SharedWork;
