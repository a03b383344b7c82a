namespace EwaldScf.Numerics;

/// <summary>The library that the user named cannot serve. The message gives the cause and the remedy.</summary>
internal sealed class BackEndException(string message) : Exception(message);
