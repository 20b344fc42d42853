namespace LshIndex.Engine;

/// <summary>Cuts a stream into numbered chunks on the caller's thread, for a worker on each core to prepare and commit.</summary>
/// <param name="commits">Takes the chunks.</param>
/// <param name="weigh">An input's <see cref="ItemWeight"/>.</param>
/// <param name="threads">Starts the workers. It needs one, and makes do without the rest.</param>
internal sealed class ChunkPipeline<TInput>(CommitQueue<TInput> commits, Func<TInput, long> weigh, Threads threads)
{
    private const int InputsAChunk = 256;

    // One more than the cores, so that they stay busy while a worker waits for the disk.
    private static readonly int MostWorkers = Environment.ProcessorCount + 1;

    // A stream that stalls does not keep its last inputs waiting for a chunk to fill.
    private static readonly TimeSpan Patience = TimeSpan.FromMilliseconds(5);

    private readonly object _queue = new();
    private readonly Queue<List<TInput>> _full = new();
    private readonly List<Thread> _workers = new(MostWorkers);
    private List<TInput> _filling = [];
    private long _fillingWeight, _taken;
    private bool _ended;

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
        return commits.Failure ?? sourceFailure;
    }

    private bool Offer(TInput input, long weight)
    {
        lock (_queue)
        {
            _filling.Add(input);
            bool isFull = _filling.Count == InputsAChunk || (_fillingWeight += weight) >= ItemWeight.OfAChunk;
            if (_workers.Count == 0)
            {
                _workers.Add(threads.Start("write", Work));
            }
            else if (isFull && _workers.Count < MostWorkers && threads.TryStart("write", Work) is Thread worker)
            {
                _workers.Add(worker);
            }

            if (isFull)
            {
                _full.Enqueue(TakeFilling());
                Monitor.PulseAll(_queue);
                while (_full.Count >= Environment.ProcessorCount && commits.Failure is null)
                {
                    Monitor.Wait(_queue);
                }
            }
        }

        return commits.Failure is null;
    }

    private List<TInput> TakeFilling()
    {
        (List<TInput> chunk, _filling, _fillingWeight) = (_filling, new(InputsAChunk), 0);
        return chunk;
    }

    private (List<TInput> Chunk, long Number)? Take()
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
        try
        {
            while (Take() is (List<TInput> chunk, long number))
            {
                commits.Process(chunk, number);
            }
        }
        catch (OutOfMemoryException error)
        {
            // A chunk may have lost its turn, so nobody must wait for it.
            commits.Stop(error);
            lock (_queue)
            {
                Monitor.PulseAll(_queue);
            }
        }
    }
}
