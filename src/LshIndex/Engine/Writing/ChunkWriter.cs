namespace LshIndex.Engine;

/// <summary>Takes a chunk of writes in two steps: the costly one on any thread, then a quick one under the writer's lock.</summary>
internal abstract class ChunkWriter<TInput>(Workspace workspace) : IDisposable
{
    protected Workspace Workspace => workspace;

    /// <summary>The inputs prepared so far.</summary>
    public int Count => workspace.Frames.Count;

    public int Bytes => workspace.Frames.Bytes;

    /// <summary>Sees a whole chunk before its inputs are prepared.</summary>
    public virtual void Foresee(List<TInput> inputs)
    {
    }

    /// <summary>Adds one frame to the workspace, or throws and adds none.</summary>
    public abstract void Prepare(TInput input);

    public abstract void Apply(Batch batch);

    /// <summary>Empties the writer for another chunk; or disposes it, if a very large item has inflated it.</summary>
    public bool TryReuse()
    {
        if (!workspace.IsWorthKeeping)
        {
            Dispose();
            return false;
        }

        Clear();
        return true;
    }

    /// <summary>After <see cref="Apply"/>: what to do once the chunk is durable.</summary>
    public virtual Action? TakeAcknowledgement() => null;

    public void Dispose() => workspace.Dispose();

    protected virtual void Clear() => workspace.Frames.Clear();
}

/// <summary>What a run of upserts and deletes did. Changed under the writer's lock only.</summary>
internal sealed class WriteTally
{
    public long Applied { get; set; }

    /// <summary>Those whose key had an item.</summary>
    public long Replaced { get; set; }

    /// <summary>Those without a signature.</summary>
    public long Empty { get; set; }
}

/// <summary>Upserts and deletes that apply whatever the index holds.</summary>
internal sealed class PlainChunk<TInput>(Workspace workspace, Action<Workspace, TInput> prepare, WriteTally tally) : ChunkWriter<TInput>(workspace)
{
    public override void Prepare(TInput input) => prepare(Workspace, input);

    public override void Apply(Batch batch)
    {
        PreparedFrames frames = Workspace.Frames;
        for (int i = 0; i < frames.Count; i++)
        {
            frames.PrefetchAfter(i, batch.View);
            tally.Replaced += batch.Apply(frames, i) ? 1 : 0;
            tally.Empty += frames.FrameAt(i).Head.Signature.IsEmpty ? 1 : 0;
        }

        tally.Applied += frames.Count;
    }
}
