using EwaldScf.Numerics;

namespace EwaldScf.Scf;

/// <summary>
/// The problem's smearing, or else a small one for as long as the levels show no gap. An insulator often looks like a metal in its
/// first iterations, so the smearing goes off again when a gap opens: freely at first, then once more when the SCF has settled.
/// </summary>
internal sealed class SmearingChoice(Smearing? given, ElectronCount electrons)
{
    // In hartree. Sharp occupations across a narrower gap flip from one iteration to the next.
    private const double NarrowestGap = 5e-4;
    private const int FreeReleases = 2;

    private readonly bool _isGiven = given is not null;
    private int _releases;
    private bool _settledReleaseUsed;

    public static Smearing Automatic { get; } = new(SmearingKind.FermiDirac, 0.1 / Units.ElectronVoltPerHartree);

    public Smearing? Current { get; private set; } = given;

    /// <summary>Whether the SCF is near enough to convergence for its gap to be believed.</summary>
    public bool IsSettled { get; set; }

    public Filling Fill(LevelTable levels)
    {
        var filling = new Filling(levels, electrons, Current);
        if (_isGiven)
        {
            return filling;
        }

        if (Current is null && filling.Gap < NarrowestGap)
        {
            Current = Automatic;
        }
        else if (Current is not null && filling.Gap > 2 * NarrowestGap && (_releases < FreeReleases || (IsSettled && !_settledReleaseUsed)))
        {
            _settledReleaseUsed = _releases++ >= FreeReleases;
            Current = null;
        }

        return filling.Smearing == Current ? filling : new(levels, electrons, Current);
    }

    /// <summary>For an SCF that makes no progress: levels may be trading places across a gap that is not really there.</summary>
    public void Stalled()
    {
        Current ??= Automatic;
        _releases = Math.Max(_releases, FreeReleases);
    }
}
