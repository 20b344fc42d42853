using System.IO.Hashing;
using LshIndex.Hashing;

namespace LshIndex.Spaces.Entities;

/// <summary>
/// Picks the keys by which a record meets its likely matches: what is rarest in it, in whatever column, and
/// combinations that stay rare when each part is common. Part of the file format. Not thread-safe.
/// </summary>
/// <param name="vocabulary">Says what is rare.</param>
/// <param name="most">The most keys of a record, at least 40.</param>
/// <param name="seed">Selects the hashes.</param>
internal sealed class KeyPicker(Vocabulary vocabulary, int most, ulong seed)
{
    public const int PartBand = 0, CombinedBand = 1, WholeBand = 2, Bands = 3;

    private const int PairedValues = 5, PairedWords = 3, CutValues = 2, LongestEnd = 8;

    // A priority above a hash, negated so that the best sort first.
    private readonly Buffer<long> _values = new(), _words = new(), _triples = new();
    private readonly Buffer<BucketKey> _keys = new();

    private enum Kind : ulong
    {
        Value = 1,
        Feature,
        TwoValues,
        TwoWords,
        End,
        Whole,
    }

    /// <summary>Valid until the next call.</summary>
    public ReadOnlySpan<BucketKey> Pick(Profile profile, ReadOnlySpan<byte> folded)
    {
        _keys.Clear();
        Rank(profile);
        ulong whole = 0;
        foreach (uint hash in profile.ValueHashes)
        {
            whole += Mixer.Mix(hash);
        }

        Add(WholeBand, Kind.Whole, whole);
        AddTellingValues(profile, folded);
        AddPairs(Kind.TwoWords, _words.Span[..Math.Min(PairedWords, _words.Count)]);
        AddBest(CombinedBand, Kind.Value, _values.Span, most / 4);
        AddBest(PartBand, Kind.Feature, _words.Span, most / 4);
        AddBest(PartBand, Kind.Feature, _triples.Span, most - _keys.Count);
        return _keys.Span;
    }

    private static long Ranked(int priority, uint hash) => ((long)-priority << 32) | hash;

    private void Rank(Profile profile)
    {
        _values.Clear();
        _words.Clear();
        _triples.Clear();
        for (int field = 0; field < profile.ValueHashes.Length; field++)
        {
            ReadOnlySpan<uint> entries = profile.Entries(field);
            int damping = Profile.Damping(entries.Length);
            if (!entries.IsEmpty)
            {
                _values.Add(Ranked(profile.ValueRarity(field), profile.ValueHashes[field]));
            }

            foreach (uint entry in entries)
            {
                if ((entry & Profile.Primary) != 0)
                {
                    uint feature = Profile.FeatureOf(entry);
                    (FeatureReader.IsWord(feature) ? _words : _triples).Add(Ranked(damping * Profile.RarityOf(entry), feature));
                }
            }
        }

        _values.Span.Sort();
        _words.Span.Sort();
        _triples.Span.Sort();
    }

    /// <summary>
    /// The best fields' values in pairs, and the two ends of the very best, of which a misspelling spoils only one.
    /// </summary>
    private void AddTellingValues(Profile profile, ReadOnlySpan<byte> folded)
    {
        Span<long> values = stackalloc long[PairedValues];
        int count = 0;
        foreach (int field in vocabulary.FieldOrder)
        {
            if (profile.ValueHashes[field] != 0 && count < PairedValues)
            {
                values[count++] = profile.ValueHashes[field];
                if (count <= CutValues)
                {
                    AddEnds(EntityFolder.ValueOf(folded, field));
                }
            }
        }

        AddPairs(Kind.TwoValues, values[..count]);
    }

    private void AddEnds(ReadOnlySpan<byte> value)
    {
        int length = value.Length >= 2 * LongestEnd ? LongestEnd : value.Length >= LongestEnd ? LongestEnd / 2 : 0;
        if (length > 0)
        {
            Add(PartBand, Kind.End, XxHash3.HashToUInt64(value[..length], seed: 1));
            Add(PartBand, Kind.End, XxHash3.HashToUInt64(value[^length..], seed: 2));
        }
    }

    private void AddPairs(Kind kind, ReadOnlySpan<long> parts)
    {
        for (int i = 1; i < parts.Length; i++)
        {
            foreach (long earlier in parts[..i])
            {
                Add(CombinedBand, kind, Mixer.Mix((uint)earlier) + Mixer.Mix((uint)parts[i]));
            }
        }
    }

    private void AddBest(int band, Kind kind, ReadOnlySpan<long> ranked, int count)
    {
        foreach (long part in ranked[..Math.Min(count, ranked.Length)])
        {
            Add(band, kind, (uint)part);
        }
    }

    private void Add(int band, Kind kind, ulong hash)
    {
        var key = BucketKey.Of(band, Mixer.Combine(Mixer.Combine(seed, (ulong)kind), hash));
        if (!_keys.Span.Contains(key))
        {
            _keys.Add(key);
        }
    }
}
