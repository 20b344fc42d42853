namespace LshIndex.Engine;

/// <summary>
/// Commits prepared chunks in their order, whatever order they arrive in. The thread that brings the next chunk commits it and any
/// that were waiting behind it, while the others go on preparing. After a failure nothing more is committed.
/// </summary>
/// <param name="createWriter">Makes a writer when none is free.</param>
/// <param name="commit">Commits a prepared chunk.</param>
internal sealed class CommitQueue<TInput>(Func<ChunkWriter<TInput>> createWriter, Action<ChunkWriter<TInput>> commit) : IDisposable
{
    // Enough to keep the cores busy while a segment is rolled.
    private const int MostWaitingBytes = 6 << 20;
    private const int MostWaitingChunks = 24;

    private readonly object _state = new();
    private readonly Dictionary<long, (ChunkWriter<TInput>? Writer, Exception? Failure)> _waiting = [];
    private readonly Stack<ChunkWriter<TInput>> _free = new();
    private long _turn, _waitingBytes;
    private Exception? _failure;

    /// <summary>The failure that comes first in the stream's order.</summary>
    public Exception? Failure => Volatile.Read(ref _failure);

    public void Stop(Exception cause)
    {
        Interlocked.CompareExchange(ref _failure, cause, null);
        lock (_state)
        {
            Monitor.PulseAll(_state);
        }
    }

    /// <summary>Prepares the chunk with this number and has it committed. If an input is refused, those before it still are.</summary>
    public void Process(List<TInput> inputs, long number)
    {
        ChunkWriter<TInput>? writer = null;
        Exception? failure = Failure ?? Attempt(() =>
        {
            writer = TakeFree() ?? createWriter();
            writer.Foresee(inputs);
            inputs.ForEach(writer.Prepare);
        });
        inputs.Clear();
        lock (_state)
        {
            if (number != _turn)
            {
                _waiting[number] = (writer, failure);
                _waitingBytes += writer?.Bytes ?? 0;
                while (Failure is null && (_waitingBytes > MostWaitingBytes || _waiting.Count > MostWaitingChunks))
                {
                    Monitor.Wait(_state);
                }

                return;
            }
        }

        do
        {
            if ((Failure is null && writer?.Count > 0 ? Attempt(() => commit(writer)) ?? failure : failure) is Exception cause)
            {
                Stop(cause);
            }
        }
        while (Advance(ref writer, out failure));
    }

    public void Dispose()
    {
        foreach (ChunkWriter<TInput> writer in _free)
        {
            writer.Dispose();
        }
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

    private ChunkWriter<TInput>? TakeFree()
    {
        lock (_state)
        {
            return _free.TryPop(out ChunkWriter<TInput>? writer) ? writer : null;
        }
    }

    /// <summary>Ends a chunk's turn, and takes the next chunk if it is waiting.</summary>
    private bool Advance(ref ChunkWriter<TInput>? writer, out Exception? failure)
    {
        lock (_state)
        {
            if (writer?.TryReuse() == true)
            {
                _free.Push(writer);
            }

            bool found = _waiting.Remove(++_turn, out (ChunkWriter<TInput>? Writer, Exception? Failure) next);
            (writer, failure) = next;
            _waitingBytes -= writer?.Bytes ?? 0;
            Monitor.PulseAll(_state);
            return found;
        }
    }
}
