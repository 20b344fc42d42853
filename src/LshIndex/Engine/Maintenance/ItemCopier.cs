using System.Runtime.ExceptionServices;
using LshIndex.Spaces;
using LshIndex.Storage;

namespace LshIndex.Engine;

/// <summary>Copies items from one index into another, as they are or sketched anew. They keep their ages.</summary>
internal static class ItemCopier
{
    /// <summary>Copies stored frames whose signatures the target can use. Their buckets are derived under the target's bands.</summary>
    public static void AsStored(OpenIndex target, Snapshot source, IEnumerable<FrameRef> frames, IProgress<IndexProgress>? progress, CancellationToken cancellation) =>
        Stream(target, frames, (workspace, frame) => PrepareCopy(target.Scheme, workspace, source.Read(frame, workspace.Stored)), Weigher(source), progress, cancellation);

    /// <summary>Decodes each item and sketches it in the target's space, which must have the same item type.</summary>
    public static void Resketched(
        OpenIndex target, Scheme from, Snapshot source, IEnumerable<FrameRef> frames, IProgress<IndexProgress>? progress,
        CancellationToken cancellation)
    {
        var resketcher = new Resketcher(source, keepsTimes: from.MaxAge is not null && target.Scheme.MaxAge is not null);
        Stream(target, frames, from.Accept(resketcher), Weigher(source), progress, cancellation);
    }

    public static void PrepareCopy(Scheme scheme, Workspace workspace, Frame frame)
    {
        SchemeBinding.ReadBucketKeys(
            scheme, frame, workspace.Sketcher, workspace.Searcher.Scope, workspace.Content, workspace.BucketKeys);
        workspace.Frames.AddCopy(frame, workspace.BucketKeys.Span);
    }

    /// <summary>A streamed write whose progress does not matter after a failure, since the whole target is then discarded.</summary>
    public static void Stream<TInput>(
        OpenIndex target, IEnumerable<TInput> inputs, Action<Workspace, TInput> prepare, Func<TInput, long> weigh, IProgress<IndexProgress>? progress, CancellationToken cancellation)
    {
        try
        {
            Writes.Many(target, inputs, prepare, weigh, progress, cancellation);
        }
        catch (Exception error) when ((error as PartialWriteException ?? error.InnerException as PartialWriteException) is { } partial)
        {
            ExceptionDispatchInfo.Throw(partial.InnerException!);
        }
    }

    private static Func<FrameRef, long> Weigher(Snapshot source) => frame => source.Head(frame).FrameLength;

    private sealed class Resketcher(Snapshot source, bool keepsTimes) : ISchemeVisitor<Action<Workspace, FrameRef>>
    {
        public Action<Workspace, FrameRef> Visit<T>(Scheme<T> scheme) => (workspace, frame) =>
        {
            workspace.PrepareUpsert(source.KeyOf(frame), workspace.Decode(scheme, source, frame));
            if (keepsTimes)
            {
                workspace.Frames.SetTime(workspace.Frames.Count - 1, source.Head(frame).Time);
            }
        };
    }
}

/// <summary>Reports one part of a longer job.</summary>
internal sealed class PartProgress(IProgress<IndexProgress>? whole, long before, long total) : IProgress<IndexProgress>
{
    public void Report(IndexProgress value) => whole?.Report(new IndexProgress(before + value.Done, total));
}
