using System.Diagnostics;
using EwaldScf.Crystals;

namespace EwaldScf.Cli;

/// <summary>The memory that this process may use and has used.</summary>
internal static class Machine
{
    /// <summary>The physical memory, or the share that a container or a batch system allows.</summary>
    public static long MemoryBytes => GC.GetGCMemoryInfo().TotalAvailableMemoryBytes;

    public static long PeakMemoryBytes => OperatingSystem.IsLinux() && HighWaterMark() is { } peak ? peak : PeakOfProcess();

    public static string Size(long bytes) => bytes < 1L << 30 ? $"{Math.Ceiling(bytes / 1048576.0)} MB" : $"{bytes / 1073741824.0:0.0} GB";

    /// <summary>The refusal of a job that would not fit, or null.</summary>
    public static InputException? Refusal(long estimate) => estimate <= MemoryBytes ? null : new(
        $"This job needs about {Size(estimate)} of memory, and the machine allows {Size(MemoryBytes)}.",
        "Use a smaller cell, basis or mesh, a looser tolerance, or a machine with more memory.");

    // The Process class takes ten times as long to load as this file takes to read.
    private static long? HighWaterMark() =>
        File.Exists("/proc/self/status") && File.ReadAllText("/proc/self/status").Split("VmHWM:") is [_, string rest] && long.TryParse(rest.AsSpan(0, rest.IndexOf('k')), out long kilobytes)
            ? kilobytes << 10
            : null;

    private static long PeakOfProcess()
    {
        using var process = Process.GetCurrentProcess();
        return Math.Max(process.PeakWorkingSet64, process.WorkingSet64);
    }
}
