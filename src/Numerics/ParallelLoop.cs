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

    /// <summary>Calls body(start, end) for consecutive runs of this many items, for items too small to hand out singly.</summary>
    public static void ForRuns(int count, int runLength, Action<int, int> body)
    {
        int runs = (int)((count + (long)runLength - 1) / runLength);
        For(runs, (run, _) => body(run * runLength, (int)Math.Min(count, (run + 1L) * runLength)));
    }

    /// <summary>Calls body(item, scratch) with one scratch object per worker, and returns those that were made.</summary>
    public static List<TScratch> For<TScratch>(int count, Func<TScratch> createScratch, Action<int, TScratch> body)
        where TScratch : class
    {
        var scratch = new TScratch?[ThreadCount];
        For(count, (item, worker) => body(item, scratch[worker] ??= createScratch()));
        return [.. scratch.OfType<TScratch>()];
    }
}
