using LshIndex.Hashing;
using LshIndex.Spaces;
using LshIndex.Storage;

namespace LshIndex.Engine;

/// <summary>The reusable scratch space of one call on one thread. Disposing it gives it back to its pool.</summary>
internal sealed class Workspace : IDisposable
{
    private const int LargestKeptFrames = 4 << 20;

    private readonly WorkspacePool _pool;
    private readonly Buffer<byte> _key = new();
    private readonly Buffer<int> _ordinals = new();

    public Workspace(Scheme scheme, WorkspacePool pool, ShortcutContext shortcuts, bool compresses)
    {
        _pool = pool;
        Searcher = new Searcher(scheme, shortcuts);
        Frames = new PreparedFrames(scheme, compresses);
    }

    public Searcher Searcher { get; }

    public Sketcher Sketcher => Searcher.Sketcher;

    public PreparedFrames Frames { get; }

    public Buffer<byte> Stored { get; } = new();

    public Buffer<byte> Content { get; } = new();

    public Buffer<BucketKey> BucketKeys { get; } = new();

    /// <summary>False once a very large item has inflated its buffers.</summary>
    public bool IsWorthKeeping => !Sketcher.HoldsLargeItem && Frames.Bytes + Stored.Count + Content.Count <= LargestKeptFrames;

    /// <summary>Valid until the next key is encoded.</summary>
    public ReadOnlySpan<byte> EncodeKey(string key) => EncodeKey(key, _key);

    public static ReadOnlySpan<byte> EncodeKey(string key, Buffer<byte> scratch)
    {
        ArgumentNullException.ThrowIfNull(key);
        if (key.Length > Limits.KeyBytes / 3 && Wtf8.ByteCount(key) is > Limits.KeyBytes and var bytes)
        {
            throw new ArgumentException($"The key that begins '{key[..40]}' takes {bytes} bytes in UTF-8, more than the limit of {Limits.KeyBytes}.");
        }

        scratch.Clear();
        Wtf8.Encode(key, scratch);
        return scratch.Span;
    }

    public FrameRef? Find(Snapshot snapshot, string key) => snapshot.Find(EncodeKey(key), _ordinals);

    public void Sketch<T>(T item, string? key) => ((Sketcher<T>)Sketcher).SketchChecked(item, key);

    public T Decode<T>(Scheme<T> scheme, Snapshot snapshot, FrameRef frame) => scheme.Decode(snapshot.Read(frame, Stored).Content(Content));

    /// <summary>Holds an item in its key's scope. Returns the encoded key.</summary>
    public ReadOnlySpan<byte> Hold<T>(string key, T item)
    {
        ReadOnlySpan<byte> encoded = EncodeKey(key);
        Searcher.Scope.EnterScopeOf(encoded);
        Sketch(item, key);
        return encoded;
    }

    public void PrepareUpsert<T>(string key, T item) => Frames.AddUpsert(Hold(key, item), Searcher);

    public void PrepareDelete(string key) => Frames.AddDelete(EncodeKey(key));

    public void Dispose() => _pool.Return(this);
}

/// <summary>Keeps a few workspaces, each processor looking first in a place of its own.</summary>
internal sealed class WorkspacePool(Scheme scheme, Telemetry telemetry, ShortcutContext shortcuts, bool compresses)
{
    // One slot a cache line.
    private const int Stride = 8;

    private readonly Workspace?[] _slots = new Workspace?[((2 * Environment.ProcessorCount) + 4) * Stride];

    public Workspace Rent()
    {
        for (int i = 0, home = Home(); i < _slots.Length; i += Stride)
        {
            ref Workspace? slot = ref _slots[(home + i) % _slots.Length];
            if (slot is not null && Interlocked.Exchange(ref slot, null) is Workspace workspace)
            {
                return workspace;
            }
        }

        return new Workspace(scheme, this, shortcuts, compresses);
    }

    public void Return(Workspace workspace)
    {
        telemetry.Count(workspace.Searcher.TakeWork());
        if (!workspace.IsWorthKeeping)
        {
            return;
        }

        workspace.Frames.Clear();
        workspace.Searcher.Shortcuts.Codes?.Forget();
        for (int i = 0, home = Home(); i < _slots.Length; i += Stride)
        {
            if (Interlocked.CompareExchange(ref _slots[(home + i) % _slots.Length], workspace, null) is null)
            {
                return;
            }
        }
    }

    private static int Home() => (1 + (Thread.GetCurrentProcessorId() & 0xFFFF)) * Stride;
}
