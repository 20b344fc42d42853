using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace LshIndex.Storage;

/// <summary>The heads of an unsealed segment's frames, and where each frame lies in the file. One thread adds while others read.</summary>
/// <param name="capacity">The frames to make room for.</param>
/// <param name="isLong">Whether the segment may grow far beyond the usual size.</param>
internal sealed class HeadStore(int capacity, bool isLong)
{
    // Holds the largest head, and stays out of the young generations.
    private const int ChunkSize = 128 << 10;

    // After so many chunks, a long segment takes ones that are large enough for huge pages.
    private const int SmallChunks = 64, LargeChunkSize = 16 << 20;

    private const int LineSize = 64, MostPrefetchedBytes = 1024;

    private byte[][] _chunks = new byte[4][];
    private Place[] _places = HugePages.Allocate<Place>(capacity);
    private byte[] _chunk = [];
    private int _chunkCount, _chunkUsed, _prefetchedBytes;

    public int Count { get; private set; }

    public long MemoryInUse { get; private set; }

    /// <summary>A large array, unless nothing was ever added.</summary>
    public byte[]? FirstChunk => _chunks[0];

    public long OffsetOf(int ordinal) => _places[ordinal].Offset;

    public FrameHead At(int ordinal)
    {
        Place place = _places[ordinal];
        return FrameHead.At(_chunks[place.Chunk].AsSpan(place.Start));
    }

    /// <summary>Only when it has no reader. It keeps its memory.</summary>
    public void Clear() => (_chunk, _chunkCount, _chunkUsed, Count, MemoryInUse) = ([], 0, 0, 0, 0);

    public void Add(FrameHead head, long offset)
    {
        if (head.Bytes.Length > _chunk.Length - _chunkUsed)
        {
            BeginChunk();
        }

        if (Count == _places.Length)
        {
            Place[] grown = HugePages.Allocate<Place>(2 * Count);
            _places.CopyTo(grown, 0);
            Volatile.Write(ref _places, grown);
        }

        head.Bytes.CopyTo(_chunk.AsSpan(_chunkUsed));
        _places[Count++] = new Place(offset, _chunkCount - 1, _chunkUsed);
        _chunkUsed += head.Bytes.Length;
        MemoryInUse += head.Bytes.Length + Unsafe.SizeOf<Place>();
        _prefetchedBytes = Math.Clamp(head.Bytes.Length, _prefetchedBytes, MostPrefetchedBytes);
    }

    /// <summary>Starts loading what <see cref="Prefetch"/> must wait for.</summary>
    public void PrefetchPlaces(ReadOnlySpan<int> ordinals)
    {
        Place[] places = _places;
        foreach (int ordinal in ordinals)
        {
            CacheHint.Load(in places[ordinal]);
        }
    }

    public void Prefetch(int ordinal)
    {
        Place place = _places[ordinal];
        byte[] chunk = _chunks[place.Chunk];
        for (int at = place.Start, end = Math.Min(at + _prefetchedBytes + LineSize - 1, chunk.Length); at < end; at += LineSize)
        {
            CacheHint.Load(in Unsafe.Add(ref MemoryMarshal.GetArrayDataReference(chunk), at));
        }
    }

    private void BeginChunk()
    {
        if (_chunkCount == _chunks.Length)
        {
            Volatile.Write(ref _chunks, [.. _chunks, .. new byte[_chunkCount][]]);
        }

        MemoryInUse += _chunk.Length - _chunkUsed;
        _chunk = _chunks[_chunkCount] ??= HugePages.AllocateUninitialized<byte>(isLong && _chunkCount >= SmallChunks ? LargeChunkSize : ChunkSize);
        (_chunkCount, _chunkUsed) = (_chunkCount + 1, 0);
    }

    private readonly record struct Place(long Offset, int Chunk, int Start);
}
