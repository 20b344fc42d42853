namespace LshIndex.Engine;

/// <summary>
/// Cuts a stream into chunks on the caller's thread. Workers prepare them side by side and take turns to commit them in order,
/// so that after any failure exactly a prefix of the stream has been committed.
/// </summary>
/// <param name="createWriter">Makes each worker's writer.</param>
/// <param name="weigh">An input's <see cref="ItemWeight"/>.</param>
/// <param name="commit">Commits a prepared chunk.</param>
internal sealed class ChunkPipeline<TInput>(Func<ChunkWriter<TInput>> createWriter, Func<TInput, long> weigh, Action<ChunkWriter<TInput>> commit)
{
    private const int InputsAChunk = 256;

    // One more than the cores, so that they stay busy while a worker waits for its turn.
    private static readonly int MostWorkers = Environment.ProcessorCount + 1;

    // A stream that stalls does not keep its last inputs waiting for a chunk to fill.
    private static readonly TimeSpan Patience = TimeSpan.FromMilliseconds(5);

    private readonly object _queue = new(), _turns = new();
    private readonly Queue<List<TInput>> _full = new();
    private readonly List<Thread> _workers = [];
    private List<TInput> _filling = [];
    private long _fillingWeight, _taken, _turn;
    private bool _ended;
    private volatile Exception? _failure;

    /// <summary>Returns the failure that comes first in the stream's order, or null.</summary>
    public Exception? Run(IEnumerable<TInput> inputs, CancellationToken cancellation)
    {
        Exception? sourceFailure = null;
        try
        {
            cancellation.ThrowIfCancellationRequested();
            foreach (TInput input in inputs)
            {
                cancellation.ThrowIfCancellationRequested();
                if (!Offer(input, weigh(input)))
                {
                    break;
                }
            }
        }
        catch (Exception error)
        {
            sourceFailure = error;
        }

        lock (_queue)
        {
            _ended = true;
            Monitor.PulseAll(_queue);
        }

        _workers.ForEach(worker => worker.Join());
        return _failure ?? sourceFailure;
    }

    /// <summary>Commits nothing more.</summary>
    public void Stop(Exception cause) => Interlocked.CompareExchange(ref _failure, cause, null);

    private bool Offer(TInput input, long weight)
    {
        lock (_queue)
        {
            _filling.Add(input);
            bool isFull = _filling.Count == InputsAChunk || (_fillingWeight += weight) >= ItemWeight.OfAChunk;
            if (_workers.Count < (isFull ? MostWorkers : 1))
            {
                _workers.Add(BackgroundThread.Start("write", Work));
            }

            if (isFull)
            {
                _full.Enqueue(TakeFilling());
                Monitor.PulseAll(_queue);
                while (_full.Count >= MostWorkers)
                {
                    Monitor.Wait(_queue);
                }
            }
        }

        return _failure is null;
    }

    private List<TInput> TakeFilling()
    {
        (List<TInput> chunk, _filling, _fillingWeight) = (_filling, new(InputsAChunk), 0);
        return chunk;
    }

    private (List<TInput> Chunk, long Turn)? Take()
    {
        lock (_queue)
        {
            for (bool waitedInVain = false; ; waitedInVain = !Monitor.Wait(_queue, Patience))
            {
                if (_full.TryDequeue(out List<TInput>? chunk))
                {
                    Monitor.PulseAll(_queue);
                    return (chunk, _taken++);
                }

                if (_filling.Count > 0 && (_ended || waitedInVain))
                {
                    return (TakeFilling(), _taken++);
                }

                if (_ended)
                {
                    return null;
                }
            }
        }
    }

    private void Work()
    {
        ChunkWriter<TInput>? writer = null;
        while (Take() is (List<TInput> chunk, long turn))
        {
            Exception? failure = _failure ?? Attempt(() =>
            {
                writer ??= createWriter();
                writer.Clear();
                chunk.ForEach(writer.Prepare);
            });
            WaitForTurn(turn);
            if (_failure is null && writer?.Count > 0)
            {
                failure = Attempt(() => commit(writer)) ?? failure;
            }

            if (failure is not null)
            {
                Stop(failure);
            }

            EndTurn();
        }

        writer?.Dispose();
    }

    private static Exception? Attempt(Action step)
    {
        try
        {
            step();
            return null;
        }
        catch (Exception error)
        {
            return error;
        }
    }

    private void WaitForTurn(long turn)
    {
        lock (_turns)
        {
            while (_turn != turn)
            {
                Monitor.Wait(_turns);
            }
        }
    }

    private void EndTurn()
    {
        lock (_turns)
        {
            _turn++;
            Monitor.PulseAll(_turns);
        }
    }
}
