using System.Runtime.InteropServices;
using LshIndex.Hashing;
using LshIndex.Spaces;
using LshIndex.Storage;

namespace LshIndex.Engine;

/// <summary>What the shortcuts of all the searchers of one index share.</summary>
internal sealed record ShortcutContext(PageCache Cache)
{
    public ScanPlanner Planner { get; } = new();
}

/// <summary>
/// A searcher's quicker ways to its candidates, for data that crowds the buckets. They lose no match, and a match that the bands
/// would have missed is dropped, so no answer depends on whether one was taken. The sketcher holds the query. One thread at a time.
/// </summary>
internal sealed class Shortcuts(Scheme scheme, Sketcher sketcher, ShortcutContext? context)
{
    private readonly Buffer<BucketKey> _required = new(), _keys = new();
    private readonly Buffer<byte> _stored = new(), _content = new();
    private readonly HeldScope _otherScope = new(scheme);
    private Sketcher? _other;

    /// <summary>Null unless items are sets.</summary>
    public CrowdSearch? Crowds { get; } =
        context is not null && scheme.StoresContent && sketcher is ISetSketcher ? new(sketcher, scheme.Threshold, context.Cache) : null;

    /// <summary>Null unless items are points.</summary>
    public CodeSearch? Codes { get; } =
        context is not null && scheme.StoresContent && sketcher is IPointSketcher points ? new(points, context.Planner, context.Cache) : null;

    /// <summary>The content of an item that is a point, as the caller gave it.</summary>
    public static ReadOnlySpan<byte> ContentOfPoint<T>(T item) => MemoryMarshal.AsBytes((item as float[]).AsSpan());

    /// <summary>Candidates from scanning codes, if that is cheaper than the buckets. Without probes, it stands in for a scan of all items.</summary>
    public bool TryScan(Snapshot snapshot, ReadOnlySpan<BucketKey> probes, scoped in SearchRequest request, out ReadOnlySpan<FrameRef> candidates)
    {
        candidates = [];
        bool isScanned = !sketcher.Signature.IsEmpty && Codes?.TryFind(sketcher.Content, snapshot, request, !probes.IsEmpty, out candidates) == true;
        RequireOneOf(isScanned ? probes : []);
        return isScanned;
    }

    /// <summary>Candidates from the buckets, or from the crowds that stand in for them.</summary>
    public ReadOnlySpan<FrameRef> Probe(
        BucketSearch buckets, Snapshot snapshot, ReadOnlySpan<BucketKey> probes, scoped in SearchRequest request, ReadOnlySpan<int> crowdLimits)
    {
        buckets.Find(snapshot, probes, request.From, request.Before, crowdLimits, Crowds is null ? int.MaxValue : CrowdSearch.LargeFrom);
        RequireOneOf(!buckets.Large.IsEmpty && Crowds!.Complete(buckets, snapshot, request) ? probes : []);
        return buckets.Found;
    }

    /// <summary>Until the next search, only items in one of these buckets count. With none given, all do.</summary>
    public void RequireOneOf(ReadOnlySpan<BucketKey> probes) => probes.CopyTo(_required.Reset(probes.Length));

    /// <summary>Whether the bands would have led to a match too.</summary>
    public bool Confirms(Snapshot snapshot, FrameRef match)
    {
        if (_required.Count == 0)
        {
            return true;
        }

        Frame frame = scheme.BucketKeysNeedContent ? snapshot.Read(match, _stored) : new Frame(snapshot.Head(match), []);
        SchemeBinding.ReadBucketKeys(scheme, frame, _other ??= scheme.CreateSketcher(), _otherScope, _content, _keys);
        return MemoryMarshal.Cast<BucketKey, long>(_required.Span).ContainsAny(MemoryMarshal.Cast<BucketKey, long>(_keys.Span));
    }
}
