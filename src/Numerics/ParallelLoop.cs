using System.Runtime.ExceptionServices;

namespace EwaldScf.Numerics;

/// <summary>The one parallel loop: items are handed out in order, one at a time, to numbered workers.</summary>
internal static class ParallelLoop
{
    [ThreadStatic]
    private static bool _isInside;

    /// <summary>How many workers a loop uses. Set once, before anything allocates per-worker scratch.</summary>
    public static int ThreadCount { get; set; } = Environment.ProcessorCount;

    /// <summary>Whether the calling thread is a worker; a loop that it starts runs on that thread alone.</summary>
    public static bool IsInside => _isInside;

    /// <summary>Calls body(item, worker) for each item. The worker number, below <see cref="ThreadCount"/>, indexes scratch.</summary>
    public static void For(int count, Action<int, int> body)
    {
        int workers = _isInside ? 1 : Math.Min(ThreadCount, count);
        if (workers <= 1)
        {
            for (int item = 0; item < count; item++)
            {
                body(item, 0);
            }

            return;
        }

        int next = -1;
        ExceptionDispatchInfo? failure = null;
        void Work(int worker)
        {
            _isInside = true;
            try
            {
                for (int item; failure is null && (item = Interlocked.Increment(ref next)) < count;)
                {
                    body(item, worker);
                }
            }
            catch (Exception exception)
            {
                failure ??= ExceptionDispatchInfo.Capture(exception);
            }
            finally
            {
                _isInside = false;
            }
        }

        Parallel.For(0, workers, Work);
        failure?.Throw();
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
