using LshIndex.Concurrency;
using LshIndex.Tests.Faults;

namespace LshIndex.Tests.Concurrency;

public sealed class AllCoresTests
{
    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task Loops_side_by_side_each_visit_every_number_once(bool getsHelpers)
    {
        AllCores cores = getsHelpers ? AllCores.Shared : new(_ => false);

        await Task.WhenAll(Enumerable.Range(0, 4).Select(_ => Hang.MustNot(() =>
        {
            for (int count = 0; count < 3000; count += 1 + (count / 8))
            {
                var visits = new int[count];
                cores.For(count, (first, end) => Enumerable.Range(first, end - first).ToList().ForEach(i => Interlocked.Increment(ref visits[i])), default);
                Assert.Equal(count, visits.AsSpan().Count(1));
            }
        })));
    }

    [SkippableFact]
    public void A_helper_works_in_the_callers_context_and_its_failure_is_the_callers()
    {
        Skip.If(Environment.ProcessorCount == 1, "One core needs no helper.");
        (var local, Thread caller) = (new AsyncLocal<string> { Value = "the caller's" }, Thread.CurrentThread);
        using var meeting = new Barrier(2);
        var cores = new AllCores(work => Hang.MustNot(work) is not null);
        cores.For(2, (_, _) => { }, default);
        local.Value = "changed since the helper began";

        var failure = Assert.Throws<InvalidDataException>(() => cores.For(2, Meet, default));

        Assert.Equal(local.Value, failure.Message);

        void Meet(int first, int end)
        {
            Assert.True(meeting.SignalAndWait(Hang.Limit));
            if (Thread.CurrentThread != caller)
            {
                throw new InvalidDataException(local.Value);
            }
        }
    }

    [Fact]
    public void No_stretch_begins_after_a_cancellation()
    {
        using var stop = new CancellationTokenSource();
        int stretches = 0;

        Assert.Throws<OperationCanceledException>(() => AllCores.Shared.For(1_000_000, Cancel, stop.Token));

        Assert.InRange(stretches, 1, Environment.ProcessorCount);

        void Cancel(int first, int end)
        {
            Interlocked.Increment(ref stretches);
            stop.Cancel();
        }
    }
}
