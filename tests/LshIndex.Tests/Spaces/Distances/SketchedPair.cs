using System.IO.Hashing;
using System.Runtime.InteropServices;
using LshIndex.Hashing;
using LshIndex.Spaces;

namespace LshIndex.Tests.Spaces.Distances;

/// <summary>Takes a query and a stored item through the steps of a search, without an index and whatever their score.</summary>
internal sealed class SketchedPair<T>(Space<T> space)
{
    private readonly Sketcher<T> _fresh = (Sketcher<T>)space.Scheme.CreateSketcher();
    private readonly Sketcher _query = space.Scheme.CreateSketcher();
    private readonly Buffer<BucketKey> _probes = new();
    private readonly Buffer<BucketKey> _keys = new();

    public ReadOnlySpan<BucketKey> StoredKeys => _keys.Span;

    /// <summary>The query goes by way of its stored form, as it does when pairs are listed.</summary>
    public SketchedPair<T> Of(T query, T stored)
    {
        _fresh.Sketch(query);
        _query.Load(_fresh.Signature, space.ScoresAreExact ? _fresh.Content : []);
        _fresh.Sketch(stored);
        _probes.Clear();
        _keys.Clear();
        _query.AddProbeKeys(_probes);
        _fresh.AddBucketKeys(_keys);
        return this;
    }

    public int SharedKeys()
    {
        ReadOnlySpan<long> probes = MemoryMarshal.Cast<BucketKey, long>(_probes.Span);
        int shared = 0;
        foreach (long key in MemoryMarshal.Cast<BucketKey, long>(_keys.Span))
        {
            shared += probes.Contains(key) ? 1 : 0;
        }

        return shared;
    }

    public bool PassesCheck(double threshold, bool scanning)
    {
        _query.Aim(threshold, scanning);
        return _query.MayMatch(_fresh.Signature);
    }

    public bool IsFound() => (space.Bands == 0 || SharedKeys() > 0) && PassesCheck(space.Threshold, space.Bands == 0);

    public double Score(double? threshold = null)
    {
        _query.Aim(threshold ?? space.Scheme.LoosestThreshold, scanning: true);
        return _query.Score(_fresh.Signature, _fresh.Content);
    }

    /// <summary>Checksums of the stored item's signature, content and keys, and of the query's probes.</summary>
    public string Digest() => FormattableString.Invariant(
        $"{Sum(_fresh.Signature)} {Sum(_fresh.Content)} {_keys.Count}:{Sum(MemoryMarshal.AsBytes(_keys.Span))} {_probes.Count}:{Sum(MemoryMarshal.AsBytes(_probes.Span))}");

    private static string Sum(ReadOnlySpan<byte> bytes) => Convert.ToHexString(Crc32.Hash(bytes));
}
