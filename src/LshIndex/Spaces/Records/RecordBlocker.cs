using System.IO.Hashing;
using LshIndex.Hashing;
using LshIndex.Spaces.Text;

namespace LshIndex.Spaces.Records;

/// <summary>
/// Makes a record's bucket keys: a band for each field, then three for combinations of fields. Crowded buckets are not searched,
/// so the keys range from loose ones, which serve a small table or a rare value, to ones that only near-copies share.
/// Part of the file format. Not thread-safe.
/// </summary>
internal sealed class RecordBlocker(RecordScheme scheme)
{
    public const int CombinedBands = 3;

    private const int FuzzyKeys = 24;
    private const int TwoFieldKeys = 24;

    private readonly RecordField[] _fields = scheme.Layout.Fields;
    private readonly int[] _fuzzyKeys = ShareFuzzyKeys(scheme.Layout.Fields);
    private readonly ulong _key = MinHasher.ElementKey(scheme.Seed);
    private readonly MinHasher _hasher = new(scheme.Seed, 64);

    // The hash of each field's core; zero when the field is missing.
    private readonly ulong[] _cores = new ulong[scheme.Layout.Fields.Length];

    private int TwoFieldBand => _fields.Length;

    private int AllButOneBand => _fields.Length + 1;

    private int WholeRecordBand => _fields.Length + 2;

    // The rows of a field's successive fuzzy keys, round and round.
    private static ReadOnlySpan<byte> RowCycle => [2, 3, 1, 4];

    /// <summary>The size past which a bucket is skipped. Identical records are always found.</summary>
    public static int CrowdLimit(int band, int fields) => band <= fields ? 200 : band == fields + 1 ? 1000 : int.MaxValue;

    public void AddKeys(FoldedRecord record, Buffer<BucketKey> keys)
    {
        int first = keys.Count;
        ulong whole = 0;
        for (int field = 0; field < _fields.Length; field++)
        {
            _cores[field] = record.Has(field) ? Hash(field, record.Core(field)) | 1 : 0;
            if (record.Has(field))
            {
                whole += Hash(field, record.Value(field));
                keys.Add(BucketKey.Of(field, _cores[field]));
                AddFuzzyKeys(field, record.Value(field), keys);
            }
        }

        AddTwoFieldKeys(keys);
        AddAllButOneKeys(keys);
        keys.Add(BucketKey.Of(WholeRecordBand, Mixer.Mix(whole)));
        RemoveRepeats(keys, first);
    }

    // With many fields some will agree exactly, so each needs few fuzzy keys; a lone field gets them all.
    private static int[] ShareFuzzyKeys(RecordField[] fields)
    {
        double total = fields.Where(field => field.Kind != FieldKind.Exact).Sum(field => field.Weight);
        return Array.ConvertAll(fields, field => field.Kind == FieldKind.Exact ? 0 : Math.Max(2, (int)(field.Weight / total * FuzzyKeys)));
    }

    // Two keys of a band have one fingerprint only by accident, but the engine takes none twice. Keys arrive band by band.
    private static void RemoveRepeats(Buffer<BucketKey> keys, int first)
    {
        Span<BucketKey> all = keys.Span;
        int kept = first;
        foreach (BucketKey key in all[first..])
        {
            int earlier = kept - 1;
            while (earlier >= first && all[earlier].Band == key.Band && all[earlier] != key)
            {
                earlier--;
            }

            if (earlier < first || all[earlier] != key)
            {
                all[kept++] = key;
            }
        }

        keys.Truncate(kept);
    }

    private ulong Hash(int field, ReadOnlySpan<byte> value) => XxHash3.HashToUInt64(value, (long)_key + field);

    /// <summary>MinHash bands over the letter triples of the value with a space at both ends.</summary>
    private void AddFuzzyKeys(int field, ReadOnlySpan<byte> value, Buffer<BucketKey> keys)
    {
        if (_fuzzyKeys[field] == 0)
        {
            return;
        }

        _hasher.Start();
        Span<ulong> block = stackalloc ulong[32];
        int count = 0;
        foreach (ulong triple in new LetterTriples(value, value.Length, skipsSpaces: false))
        {
            if (count == block.Length)
            {
                _hasher.Add(block);
                count = 0;
            }

            block[count++] = Mixer.Mix(triple ^ _key);
        }

        _hasher.Add(block[..count]);
        Span<byte> signature = stackalloc byte[_hasher.SignatureBytes];
        _hasher.Finish(signature);
        for (int i = 0; i < _fuzzyKeys[field]; i++)
        {
            int bytes = RowCycle[i % RowCycle.Length] * sizeof(ushort);
            keys.Add(BucketKey.Of(field, XxHash3.HashToUInt64(signature[..bytes], i)));
            signature = signature[bytes..];
        }
    }

    /// <summary>Joins each field with the next few, round the end: two common values are seldom common together.</summary>
    private void AddTwoFieldKeys(Buffer<BucketKey> keys)
    {
        int fields = _fields.Length;
        for (int gap = 1; gap <= Math.Min(fields / 2, Math.Max(1, TwoFieldKeys / fields)); gap++)
        {
            for (int field = 0; field < fields; field++)
            {
                (ulong one, ulong other) = (_cores[field], _cores[(field + gap) % fields]);
                if (one != 0 && other != 0)
                {
                    keys.Add(BucketKey.Of(TwoFieldBand, Mixer.Mix(one + other)));
                }
            }
        }
    }

    /// <summary>Finds a record that differs in one field or lacks it, however common the others are. Each key joins at least two fields.</summary>
    private void AddAllButOneKeys(Buffer<BucketKey> keys)
    {
        (ulong all, int present) = (0, 0);
        foreach (ulong core in _cores)
        {
            all += core;
            present += core != 0 ? 1 : 0;
        }

        if (present >= 2)
        {
            keys.Add(BucketKey.Of(AllButOneBand, Mixer.Mix(all)));
        }

        foreach (ulong core in _cores)
        {
            if (core != 0 && present >= 3)
            {
                keys.Add(BucketKey.Of(AllButOneBand, Mixer.Mix(all - core)));
            }
        }
    }
}
