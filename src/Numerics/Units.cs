namespace EwaldScf.Numerics;

/// <summary>Conversions from the atomic units used inside the program (CODATA 2018).</summary>
internal static class Units
{
    public const double AngstromPerBohr = 0.529177210903;
    public const double CubicAngstromPerBohr = AngstromPerBohr * AngstromPerBohr * AngstromPerBohr;
    public const double ElectronVoltPerHartree = 27.211386245988;
    public const double GigapascalPerAtomicUnit = 29421.015697;
}
