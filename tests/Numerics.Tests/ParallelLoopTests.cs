namespace EwaldScf.Numerics.Tests;

public class ParallelLoopTests
{
    [Fact]
    public void EachItemRunsOnceAndNoTwoThreadsShareAWorkerNumber() => Parallel.For(0, 3, _ =>
    {
        for (int round = 0; round < 3000; round++)
        {
            int[] visits = new int[2 + round % 17], inUse = new int[4];
            new SharedLoop(visits.Length, inUse.Length, (item, worker) =>
            {
                Assert.Equal(1, Interlocked.Increment(ref inUse[worker]));
                Thread.SpinWait(item * 3);
                visits[item]++;
                Interlocked.Decrement(ref inUse[worker]);
            }).Run();
            Assert.All(visits, count => Assert.Equal(1, count));
        }
    });

    [Fact]
    public void AFailureReachesTheCallerOnceTheOtherWorkersHaveLeft()
    {
        int inside = 0, started = 0;
        Assert.Throws<ArithmeticException>(new SharedLoop(1000, 3, (item, _) =>
        {
            Interlocked.Increment(ref started);
            if (item == 5)
            {
                throw new ArithmeticException();
            }

            Interlocked.Increment(ref inside);
            Thread.Sleep(5);
            Interlocked.Decrement(ref inside);
        }).Run);
        Assert.Equal(0, inside);
        Assert.InRange(started, 6, 999);
    }
}
