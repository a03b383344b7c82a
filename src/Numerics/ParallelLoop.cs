namespace EwaldScf.Numerics;

/// <summary>The one parallel loop: items are handed out in order, one at a time, to numbered workers.</summary>
internal static class ParallelLoop
{
    /// <summary>How many workers a loop uses. Set once, before anything allocates per-worker scratch.</summary>
    public static int ThreadCount { get; set; } = Environment.ProcessorCount;

    /// <summary>Whether the calling thread is a worker; a loop that it starts runs on that thread alone.</summary>
    public static bool IsInside => SharedLoop.IsInside;

    /// <summary>Calls body(item, worker) for each item. The worker number, below <see cref="ThreadCount"/>, indexes scratch.</summary>
    public static void For(int count, Action<int, int> body)
    {
        int workers = IsInside ? 1 : Math.Min(ThreadCount, count);
        if (workers <= 1)
        {
            for (int item = 0; item < count; item++)
            {
                body(item, 0);
            }

            return;
        }

        new SharedLoop(count, workers, body).Run();
    }

    /// <summary>Calls body(item, scratch) with one scratch object per worker, and returns those that were made.</summary>
    public static List<TScratch> For<TScratch>(int count, Func<TScratch> createScratch, Action<int, TScratch> body)
        where TScratch : class
    {
        var scratch = new TScratch?[ThreadCount];
        For(count, (item, worker) => body(item, scratch[worker] ??= createScratch()));
        return [.. scratch.OfType<TScratch>()];
    }

    /// <summary>Calls body(start, end, worker) for consecutive runs of this many items, for items too small to hand out singly.</summary>
    public static void ForRuns(int count, int runLength, Action<int, int, int> body) =>
        For(RunCount(count, runLength), (run, worker) => body(run * runLength, RunEnd(count, runLength, run), worker));

    /// <summary>Calls body(start, end, scratch) for such runs, with one scratch object per worker, and returns those that were made.</summary>
    public static List<TScratch> ForRuns<TScratch>(int count, int runLength, Func<TScratch> createScratch, Action<int, int, TScratch> body)
        where TScratch : class =>
        For(RunCount(count, runLength), createScratch, (run, scratch) => body(run * runLength, RunEnd(count, runLength, run), scratch));

    /// <summary>The sum of part(start, end) over such runs, added in their order, so that it does not depend on the threads.</summary>
    public static double SumRuns(int count, int runLength, Func<int, int, double> part)
    {
        var parts = new double[RunCount(count, runLength)];
        ForRuns(count, runLength, (start, end, _) => parts[start / runLength] = part(start, end));
        return parts.Sum();
    }

    private static int RunCount(int count, int runLength) => (int)((count + (long)runLength - 1) / runLength);

    private static int RunEnd(int count, int runLength, int run) => (int)Math.Min(count, (run + 1L) * runLength);
}
