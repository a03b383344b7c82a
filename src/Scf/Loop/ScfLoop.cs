using System.Diagnostics;

namespace EwaldScf.Scf;

/// <param name="Last">Always of the problem as posed, with no shortcut.</param>
internal sealed record LoopOutcome(ScfStep Last, bool Converged, int Iterations, double? EnergyChange, double Residual);

/// <summary>
/// Iterates the Fock matrices to self-consistency. Most iterations take shortcuts. Whenever they have converged as far as they can be
/// trusted, the same input goes through the exact map; that either ends the SCF or gives the <see cref="Defect"/> to go on with.
/// </summary>
internal sealed class ScfLoop(Problem problem, KohnShamMap map, ScfMonitor monitor, Action<ScfStep> save)
{
    // Residuals in hartree: where the shortcuts are first checked, and where the gap can be believed.
    private static double FirstCheck => Tune.Get("FIRST", 2e-3);
    private const double Settled = 2e-3;

    // One defect carries the residual down by at most this factor; a check that gains less than the least ends the shortcuts.
    private static double LargestGain => Tune.Get("GAIN", 1e3);
    private const double LeastGain = 4;

    // Iterations without halving the best residual.
    private const int Patience = 6;

    private Shortcuts _shortcuts = Tune.Get("ROUGH", 1) == 1 ? map.Shortcuts : map.Shortcuts & ~Shortcuts.RoughGrid;
    private Defect? _defect;
    private double _nextCheck = FirstCheck, _lastCheck = double.PositiveInfinity, _best = double.PositiveInfinity;
    private int _sinceBest;

    /// <summary>The largest element of F_out − F_in that counts as converged. The energy is second order in it, and the levels first.</summary>
    public static double ResidualThreshold(double convergence) => 0.01 * Math.Sqrt(convergence);

    public LoopOutcome Run(SpinDensity start)
    {
        double threshold = ResidualThreshold(problem.Convergence);
        long clock = Stopwatch.GetTimestamp();
        double[][] input = map.InputFor(start, _shortcuts);
        var mixer = new PulayMixer((int)Tune.Get("DEPTH", PulayMixer.DepthFor((long)input.Length * input[0].Length)));
        double? lastEnergy = null;
        Smearing? lastSmearing = map.Smearing.Current;
        for (int number = 1; ; number++)
        {
            bool isLast = number >= problem.MaximumIterations;
            ScfStep step = map.Apply(input, isLast ? Shortcuts.None : _shortcuts);
            if (step.States.Filling.Smearing != lastSmearing && map.Smearing.IsSettled)
            {
                // Far from convergence a change of smearing is small beside a step, and the step is worth more than its purity.
                mixer.Rebase();
            }

            (double size, double energy) = Observe(step, step.Shortcuts == Shortcuts.None ? null : _defect, mixer);
            bool stalled = IsStalled(size);
            if (step.Shortcuts != Shortcuts.None && (size < Math.Max(_nextCheck, threshold * Tune.Get("MARGIN", 0.7)) || (stalled && _best < Settled)))
            {
                (step, size, energy) = Check(step, mixer);
            }
            else if (stalled && _best >= Settled)
            {
                map.Smearing.Stalled();
            }

            double? change = energy - lastEnergy;
            Filling filling = step.States.Filling;
            monitor.Observer.Iterated(new(number, map.Describe(step.Shortcuts), energy, change, size, double.IsFinite(filling.Gap) ? filling.Gap : 0,
                input.Length == 2 ? filling.Electrons(0) - filling.Electrons(1) : null, Stopwatch.GetElapsedTime(clock).TotalSeconds));
            clock = Stopwatch.GetTimestamp();
            bool converged = step.Shortcuts == Shortcuts.None && size < threshold && change is { } known && Math.Abs(known) < problem.Convergence;
            if (converged || isLast)
            {
                return new(step, converged, number, change, size);
            }

            save(step);
            (lastEnergy, lastSmearing, map.Smearing.IsSettled) = (energy, filling.Smearing, size < Settled);
            input = monitor.Time(Stages.Mixing, mixer.Next);
        }
    }

    private (double Size, double Energy) Observe(ScfStep step, Defect? defect, PulayMixer mixer) => monitor.Time(Stages.Mixing, () =>
    {
        double[][] residual = [.. step.Input.Select((input, spin) => Elementwise.Sum([(1, map.Packing.Pack(step.Output.Fock[spin])), (-1, input), .. defect is null ? [] : new[] { (1.0, defect.Packed[spin]) }]))];
        double[][] density = [.. step.States.Density.Channels.Select(map.Packing.PackDensity)];
        double energy = step.FreeEnergy + (defect?.Energy(density) ?? 0);
        double size = Elementwise.Largest(residual);
        if (!double.IsFinite(size + energy))
        {
            throw new ArithmeticException("The SCF broke down: its energy or Fock matrix is not a number. Try a tighter tolerance or a less diffuse basis.");
        }

        mixer.Observe(new(step.Input, residual, density, size));
        return (size, energy);
    });

    private bool IsStalled(double size)
    {
        (_best, _sinceBest) = size < _best / 2 ? (size, 0) : (_best, _sinceBest + 1);
        return _sinceBest > 0 && _sinceBest % Patience == 0;
    }

    private (ScfStep Exact, double Size, double Energy) Check(ScfStep cheap, PulayMixer mixer)
    {
        ScfStep exact = map.Redo(cheap, Shortcuts.None);
        mixer.Rebase();
        (double size, double energy) = Observe(exact, null, mixer);

        // A coarse mesh has another Fermi surface, and so is no guide to how a metal responds.
        Shortcuts kept = size > _lastCheck / LeastGain ? Shortcuts.None : exact.States.Filling.Gap == 0 ? _shortcuts & ~Shortcuts.CoarseMesh : _shortcuts;
        kept = Tune.Get("KEEP", 1) == 1 ? kept : kept & ~Shortcuts.RoughGrid;
        _defect = kept == Shortcuts.None ? null : new(exact, kept == _shortcuts ? cheap : map.Redo(exact, kept), map.Packing);
        (_shortcuts, _lastCheck, _nextCheck, _best, _sinceBest) = (kept, size, size / LargestGain, size, 0);
        return (exact, size, energy);
    }
}
