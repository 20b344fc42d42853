using LshIndex.Concurrency;

namespace LshIndex.Spaces.Entities;

/// <summary>Runs the passes of a job over a table on all cores, with its progress and cancellation.</summary>
/// <param name="progress">Gets a thousand steps a pass.</param>
/// <param name="total">How often <see cref="Run"/> will be called.</param>
/// <param name="cancellation">Stops a pass.</param>
internal sealed class TablePasses(IProgress<IndexProgress>? progress, int total, CancellationToken cancellation)
{
    private const int StepsAPass = 1000;

    private int _passesDone;

    public CancellationToken Cancellation => cancellation;

    /// <summary>
    /// Calls the body for each number below <paramref name="count"/>, with scratch that only its thread is using.
    /// </summary>
    public void Run<TScratch>(int count, Func<TScratch> createScratch, Action<TScratch, int> body)
    {
        Stack<TScratch> idle = [];
        (long done, long reported) = (0, -1);
        AllCores.Shared.For(count, RunStretch, cancellation);
        progress?.Report(new IndexProgress(++_passesDone * StepsAPass, total * StepsAPass));

        void RunStretch(int first, int end)
        {
            TScratch scratch;
            lock (idle)
            {
                scratch = idle.Count > 0 ? idle.Pop() : createScratch();
            }

            for (int i = first; i < end; i++)
            {
                cancellation.ThrowIfCancellationRequested();
                body(scratch, i);
            }

            lock (idle)
            {
                idle.Push(scratch);
                if ((done += end - first) * StepsAPass / count is var step && step > reported)
                {
                    progress?.Report(new IndexProgress((_passesDone * StepsAPass) + (reported = step), total * StepsAPass));
                }
            }
        }
    }
}
