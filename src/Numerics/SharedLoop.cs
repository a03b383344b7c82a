using System.Diagnostics;
using System.Runtime.ExceptionServices;

namespace EwaldScf.Numerics;

/// <summary>
/// One run of a <see cref="ParallelLoop"/>: the calling thread works on it, and threads of the pool join it. A helper that has finished
/// stays awake briefly for the next loop, because waking a thread takes as long as many of the loops do.
/// </summary>
internal sealed class SharedLoop(int count, int workers, Action<int, int> body) : IThreadPoolWorkItem
{
    // 0.2 ms: longer than most gaps between two loops, and too short to matter to other programs.
    private static readonly long SpinTicks = Stopwatch.Frequency / 5000;

    [ThreadStatic]
    private static bool _isInside;

    private static SharedLoop? _open;
    private static int _awakeHelpers;

    private int _lastItem = -1, _lastWorker, _busyHelpers;
    private ExceptionDispatchInfo? _failure;

    public static bool IsInside => _isInside;

    /// <summary>Returns when every item is done, or throws the first failure once no worker is left in the body.</summary>
    public void Run()
    {
        Interlocked.Exchange(ref _open, this);
        for (int helper = Volatile.Read(ref _awakeHelpers); helper < workers - 1; helper++)
        {
            ThreadPool.UnsafeQueueUserWorkItem(this, preferLocal: false);
        }

        Work(0);
        Interlocked.CompareExchange(ref _open, null, this);
        for (long start = Stopwatch.GetTimestamp(); Volatile.Read(ref _busyHelpers) > 0 && Stopwatch.GetTimestamp() - start < SpinTicks;)
        {
            Thread.SpinWait(4);
        }

        if (Volatile.Read(ref _busyHelpers) > 0)
        {
            lock (this)
            {
                while (Volatile.Read(ref _busyHelpers) > 0)
                {
                    Monitor.Wait(this);
                }
            }
        }

        _failure?.Throw();
    }

    public void Execute()
    {
        for (SharedLoop? loop = this; loop is not null; loop = AwaitLoopAfter(loop))
        {
            loop.Help();
        }
    }

    private static SharedLoop? AwaitLoopAfter(SharedLoop last)
    {
        SharedLoop? Next() => Volatile.Read(ref _open) is var loop && loop != last ? loop : null;
        Interlocked.Increment(ref _awakeHelpers);
        for (long start = Stopwatch.GetTimestamp(); Next() is null && Stopwatch.GetTimestamp() - start < SpinTicks;)
        {
            Thread.SpinWait(4);
        }

        // Looking again after leaving the count catches a loop that has just relied on this helper.
        Interlocked.Decrement(ref _awakeHelpers);
        return Next();
    }

    // A helper that comes late finds no item left, and so never enters the body after Run has returned.
    private void Help()
    {
        Interlocked.Increment(ref _busyHelpers);
        if (Interlocked.Increment(ref _lastWorker) is var worker && worker < workers)
        {
            Work(worker);
        }

        if (Interlocked.Decrement(ref _busyHelpers) == 0)
        {
            lock (this)
            {
                Monitor.Pulse(this);
            }
        }
    }

    private void Work(int worker)
    {
        _isInside = true;
        try
        {
            for (int item; (item = Interlocked.Increment(ref _lastItem)) < count;)
            {
                body(item, worker);
            }
        }
        catch (Exception exception)
        {
            Interlocked.CompareExchange(ref _failure, ExceptionDispatchInfo.Capture(exception), null);
            Interlocked.Exchange(ref _lastItem, count);
        }
        finally
        {
            _isInside = false;
        }
    }
}
