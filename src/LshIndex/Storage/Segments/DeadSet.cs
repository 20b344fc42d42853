using System.Numerics;

namespace LshIndex.Storage;

/// <summary>
/// The frames of a segment that are not live items: replaced, deleted or expired upserts, and the deletes themselves.
/// A copy shares its chunks until they change, so that a delete costs the same in a segment of any size.
/// Only the owner of an unpublished copy may add to it.
/// </summary>
internal sealed class DeadSet
{
    private const int ChunkShift = 14;
    private const int ChunkWords = (1 << ChunkShift) / 64;

    private ulong[]?[] _chunks = [];
    private bool[] _owned = [];

    public static DeadSet Empty { get; } = new();

    public int Count { get; private set; }

    /// <summary>The bytes of dead upserts, which any rewrite of the segment drops.</summary>
    public long UpsertBytes { get; private set; }

    /// <summary>The bytes of deletes, which must stay while an older segment holds their key.</summary>
    public long DeleteBytes { get; private set; }

    public static DeadSet Read(BinaryReader reader)
    {
        var set = new DeadSet { UpsertBytes = reader.ReadInt64(), DeleteBytes = reader.ReadInt64() };
        int ordinal = -1;
        for (int left = reader.ReadInt32(); left > 0; left--)
        {
            set.Mark(ordinal += reader.Read7BitEncodedInt());
        }

        return set;
    }

    public void Write(BinaryWriter writer)
    {
        writer.Write(UpsertBytes);
        writer.Write(DeleteBytes);
        writer.Write(Count);
        int previous = -1;
        foreach (int ordinal in Except(Empty))
        {
            writer.Write7BitEncodedInt(ordinal - previous);
            previous = ordinal;
        }
    }

    public bool Contains(int ordinal) =>
        ordinal >> ChunkShift < _chunks.Length && _chunks[ordinal >> ChunkShift] is ulong[] chunk && ((chunk[(ordinal >> 6) % ChunkWords] >> ordinal) & 1) != 0;

    /// <summary>The first ordinal from this one on that is not in the set.</summary>
    public int NextAbsent(int ordinal)
    {
        while (ordinal >> ChunkShift < _chunks.Length && _chunks[ordinal >> ChunkShift] is ulong[] chunk)
        {
            int word = (ordinal >> 6) % ChunkWords;
            if (~chunk[word] >> ordinal is not 0 and ulong absent)
            {
                return ordinal + BitOperations.TrailingZeroCount(absent);
            }

            ReadOnlySpan<ulong> rest = chunk.AsSpan(word + 1);
            int fullWords = rest.IndexOfAnyExcept(ulong.MaxValue) is >= 0 and int full ? full : rest.Length;
            ordinal = (ordinal | 63) + 1 + (64 * fullWords);
        }

        return ordinal;
    }

    public DeadSet Copy() => new()
    {
        _chunks = [.. _chunks],
        _owned = new bool[_chunks.Length],
        Count = Count,
        UpsertBytes = UpsertBytes,
        DeleteBytes = DeleteBytes,
    };

    public void Add(int ordinal, FrameHead frame)
    {
        Mark(ordinal);
        if (frame.Kind == FrameKind.Delete)
        {
            DeleteBytes += frame.FrameLength;
        }
        else
        {
            UpsertBytes += frame.FrameLength;
        }
    }

    /// <summary>The ordinals, rising, that an earlier state of the set lacks.</summary>
    public IEnumerable<int> Except(DeadSet earlier)
    {
        for (int chunk = 0; chunk < _chunks.Length; chunk++)
        {
            ulong[]? now = _chunks[chunk], before = earlier._chunks.ElementAtOrDefault(chunk);
            for (int word = 0; now is not null && now != before && word < ChunkWords; word++)
            {
                for (ulong bits = now[word] & ~(before?[word] ?? 0); bits != 0; bits &= bits - 1)
                {
                    yield return (chunk << ChunkShift) + (word << 6) + BitOperations.TrailingZeroCount(bits);
                }
            }
        }
    }

    private void Mark(int ordinal)
    {
        int chunk = ordinal >> ChunkShift;
        if (chunk >= _chunks.Length)
        {
            Array.Resize(ref _chunks, chunk + 1);
            Array.Resize(ref _owned, chunk + 1);
        }

        if (!_owned[chunk])
        {
            _chunks[chunk] = (ulong[]?)_chunks[chunk]?.Clone() ?? new ulong[ChunkWords];
            _owned[chunk] = true;
        }

        _chunks[chunk]![(ordinal >> 6) % ChunkWords] |= 1UL << ordinal;
        Count++;
    }
}
