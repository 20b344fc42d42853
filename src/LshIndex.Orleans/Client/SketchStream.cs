using System.Runtime.CompilerServices;
using System.Runtime.ExceptionServices;
using LshIndex.Orleans.Messages;

namespace LshIndex.Orleans.Client;

/// <summary>Cuts a caller's stream into batches, and sketches the next ones on other cores while one is being sent.</summary>
/// <param name="inputs">The stream.</param>
/// <param name="itemsABatch">The most items in a batch.</param>
/// <param name="weigh">An input's rough size in bytes.</param>
/// <param name="sketch">Called on any thread.</param>
internal sealed class SketchStream<TInput>(
    IEnumerable<TInput> inputs, int itemsABatch, Func<TInput, long> weigh, Func<TInput, SketchedItem> sketch)
{
    private static readonly int BatchesAhead = Math.Clamp(Environment.ProcessorCount, 2, 16);

    public long? Total { get; } = inputs.TryGetNonEnumeratedCount(out int count) ? count : null;

    /// <summary>A failure, of an item or of the stream, is thrown after every item before it.</summary>
    public async IAsyncEnumerable<SketchedItem[]> Batches([EnumeratorCancellation] CancellationToken cancellation)
    {
        using IEnumerator<TInput> source = inputs.GetEnumerator();
        Queue<Task<Sketched>> ahead = [];
        for (bool ended = false; !ended || ahead.Count > 0;)
        {
            while (!ended && ahead.Count < BatchesAhead)
            {
                List<TInput> read = [];
                ExceptionDispatchInfo? failure = Try(() => ended = Read(source, read));
                ended |= failure is not null;
                ahead.Enqueue(Task.Run(() => Sketch(read, failure), CancellationToken.None));
            }

            Sketched batch = await ahead.Dequeue().WaitAsync(cancellation).ConfigureAwait(false);
            cancellation.ThrowIfCancellationRequested();
            if (batch.Items.Length > 0)
            {
                yield return batch.Items;
            }

            batch.Failure?.Throw();
        }
    }

    /// <summary>Writes one batch after the other, so that a key's last item is the one that stays.</summary>
    public async Task Write(
        Func<SketchedItem[], Task> write, IProgress<IndexProgress>? progress, CancellationToken cancellation)
    {
        long stored = 0;
        try
        {
            await foreach (SketchedItem[] batch in Batches(cancellation).ConfigureAwait(false))
            {
                await write(batch).ConfigureAwait(false);
                stored += batch.Length;
                progress?.Report(new IndexProgress(stored, Total));
            }
        }
        catch (Exception cause)
        {
            var partial = new PartialWriteException(stored, cause);
            throw cause is OperationCanceledException cancelled
                ? new OperationCanceledException(partial.Message, partial, cancelled.CancellationToken)
                : partial;
        }
    }

    private static ExceptionDispatchInfo? Try(Action step)
    {
        try
        {
            step();
            return null;
        }
        catch (Exception error)
        {
            return ExceptionDispatchInfo.Capture(error);
        }
    }

    /// <summary>True at the end of the stream.</summary>
    private bool Read(IEnumerator<TInput> source, List<TInput> read)
    {
        for (long weight = 0; read.Count < itemsABatch && weight < Batching.Bytes; weight += weigh(read[^1]))
        {
            if (!source.MoveNext())
            {
                return true;
            }

            read.Add(source.Current);
        }

        return false;
    }

    private Sketched Sketch(List<TInput> read, ExceptionDispatchInfo? laterFailure)
    {
        List<SketchedItem> items = new(read.Count);
        ExceptionDispatchInfo? failure = Try(() => read.ForEach(input => items.Add(sketch(input))));
        return new Sketched([.. items], failure ?? laterFailure);
    }

    private sealed record Sketched(SketchedItem[] Items, ExceptionDispatchInfo? Failure);
}
