using LshIndex.Hashing;
using LshIndex.Spaces;
using LshIndex.Storage;

namespace LshIndex.Engine;

/// <summary>Writes that are sketched, compressed and checksummed, so that little is left to do under the writer's lock. Reused by one thread at a time.</summary>
internal sealed class PreparedFrames(Scheme scheme, bool compresses = true)
{
    private readonly Buffer<byte> _bytes = new();
    private readonly Buffer<BucketKey> _keys = new();
    private readonly Buffer<(int Bytes, int FirstKey, int Keys, uint KeyFingerprint)> _starts = new();
    private readonly bool _compresses = compresses && scheme.CompressesContent;
    private readonly bool _timed = scheme.MaxAge is not null;

    public int Count => _starts.Count;

    public int Bytes => _bytes.Count;

    public Frame FrameAt(int index) => Frame.At(_bytes.Span[_starts.Span[index].Bytes..]);

    public ReadOnlySpan<BucketKey> KeysAt(int index) => _keys.Span.Slice(_starts.Span[index].FirstKey, _starts.Span[index].Keys);

    /// <summary>Called before each write is applied: starts loading what a later one will read, since the lock is held meanwhile.</summary>
    public void PrefetchAfter(int index, Snapshot view)
    {
        if (index + 2 < Count)
        {
            view.PrefetchWrite(_starts.Span[index + 2].KeyFingerprint, KeysAt(index + 2));
        }
    }

    public void Clear()
    {
        _bytes.Clear();
        _keys.Clear();
        _starts.Clear();
    }

    /// <summary>Only in an index whose items expire.</summary>
    public void SetTime(int index, WriteTime time) => FrameHead.SetTime(_bytes.Span[_starts.Span[index].Bytes..], time);

    /// <summary>Adds an upsert of the item that the searcher holds.</summary>
    /// <param name="key">The encoded key.</param>
    /// <param name="searcher">Holds the item, in the key's scope.</param>
    /// <param name="likelyStored">False spares the compression of an item that will probably be turned away.</param>
    public void AddUpsert(ReadOnlySpan<byte> key, Searcher searcher, bool likelyStored = true)
    {
        (int start, int firstKey) = (_bytes.Count, _keys.Count);
        Sketcher sketcher = searcher.Sketcher;
        searcher.Scope.AddStoredKeys(sketcher, _keys);
        ReadOnlySpan<byte> content = scheme.StoresContent ? sketcher.Content : [];
        Frame.Encode(_bytes, FrameKind.Upsert, key, sketcher.Signature, content, likelyStored && _compresses, _timed);
        _starts.Add((start, firstKey, _keys.Count - firstKey, BucketProbe.FingerprintOf(key)));
    }

    public void AddDelete(ReadOnlySpan<byte> key)
    {
        int start = _bytes.Count;
        Frame.Encode(_bytes, FrameKind.Delete, key, [], [], compress: false, _timed);
        _starts.Add((start, _keys.Count, 0, BucketProbe.FingerprintOf(key)));
    }

    /// <summary>Adds a frame of an index with the same signatures, as it is stored.</summary>
    public void AddCopy(Frame frame, ReadOnlySpan<BucketKey> keys)
    {
        _starts.Add((_bytes.Count, _keys.Count, keys.Length, BucketProbe.FingerprintOf(frame.Head.Key)));
        frame.CopyTo(_bytes, _timed);
        _keys.Add(keys);
    }
}
