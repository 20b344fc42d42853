using System.Collections.Concurrent;
using System.Diagnostics;

namespace LshIndex.Engine;

/// <summary>One streamed write: commits chunk after chunk, acknowledges each once it is durable, and knows how far it got.</summary>
internal sealed class StreamedWrite<TInput> : IDisposable
{
    // Flushing as it goes leaves little to wait for when a segment ends.
    private const long BytesAFlush = 16 << 20;

    private readonly OpenIndex _index;
    private readonly Writer _writer;
    private readonly CommitQueue<TInput> _commits;
    private readonly ChunkPipeline<TInput> _pipeline;
    private readonly IProgress<IndexProgress>? _progress;
    private readonly Queue<(long Ticket, long Inputs)> _inFlight = new();
    private readonly BlockingCollection<(long Ticket, Action Acknowledge)> _unacknowledged = new(boundedCapacity: 256);
    private Thread? _acknowledger;
    private Exception? _acknowledgementFailure;
    private long? _total;
    private long _committed, _durable, _unflushedBytes, _lastTicket;

    public StreamedWrite(OpenIndex index, Func<ChunkWriter<TInput>> createWriter, Func<TInput, long> weigh, IProgress<IndexProgress>? progress)
    {
        _ = index.Snapshots.Current;
        (_index, _writer, _progress) = (index, index.Writer, progress);
        _commits = new CommitQueue<TInput>(createWriter, Commit);
        _pipeline = new ChunkPipeline<TInput>(_commits, weigh, index.Threads);
    }

    public void Run(IEnumerable<TInput> inputs, CancellationToken cancellation)
    {
        using Activity? activity = Telemetry.Start("write_many", _index.Folder);
        _total = inputs.TryGetNonEnumeratedCount(out int count) ? count : null;
        Exception? failure = _pipeline.Run(inputs, cancellation);
        _unacknowledged.CompleteAdding();
        _acknowledger?.Join();
        try
        {
            _writer.WhenDone(_lastTicket).GetAwaiter().GetResult();
        }
        catch (Exception error)
        {
            failure = error;
        }

        CountDurable();
        if ((failure ?? _acknowledgementFailure) is Exception cause)
        {
            var partial = new PartialWriteException(_durable, cause);
            throw cause is OperationCanceledException cancelled ? new OperationCanceledException(partial.Message, partial, cancelled.CancellationToken) : partial;
        }
    }

    public void Dispose()
    {
        _commits.Dispose();
        _unacknowledged.Dispose();
    }

    private void Commit(ChunkWriter<TInput> chunk)
    {
        (_lastTicket, Task sealing) = _writer.Write(chunk.Apply);
        sealing.GetAwaiter().GetResult();
        _inFlight.Enqueue((_lastTicket, _committed += chunk.Count));
        CountDurable();
        if (chunk.TakeAcknowledgement() is Action acknowledge)
        {
            if ((_acknowledger ??= _index.Threads.TryStart("acknowledge", AcknowledgeAll)) is null)
            {
                Acknowledge(_lastTicket, acknowledge);
            }
            else
            {
                _unacknowledged.Add((_lastTicket, acknowledge));
            }
        }
        else if ((_unflushedBytes += chunk.Bytes) >= BytesAFlush)
        {
            _unflushedBytes = 0;
            _writer.StartFlush();
        }

        _progress?.Report(new IndexProgress(_committed, _total));
    }

    private void CountDurable()
    {
        for (long done = _writer.DoneTicket; _inFlight.TryPeek(out (long Ticket, long Inputs) oldest) && oldest.Ticket <= done; _inFlight.Dequeue())
        {
            _durable = oldest.Inputs;
        }
    }

    private void AcknowledgeAll()
    {
        while (_unacknowledged.TryTake(out (long Ticket, Action Acknowledge) chunk, Timeout.Infinite))
        {
            Acknowledge(chunk.Ticket, chunk.Acknowledge);
        }
    }

    private void Acknowledge(long ticket, Action acknowledge)
    {
        try
        {
            if (_acknowledgementFailure is null)
            {
                _writer.WhenDone(ticket).GetAwaiter().GetResult();
                acknowledge();
            }
        }
        catch (Exception error)
        {
            _commits.Stop(_acknowledgementFailure = error);
        }
    }
}
