using LshIndex.Hashing;

namespace LshIndex.Spaces.Entities;

/// <summary>Makes the <see cref="Profile"/> of a folded record. Not thread-safe.</summary>
internal sealed class Profiler(Vocabulary vocabulary)
{
    private readonly int _fields = vocabulary.FieldOrder.Length;
    private readonly FeatureReader _features = new(vocabulary.FieldOrder.Length);
    private readonly FeatureSet _seen = new();
    private readonly Buffer<uint> _words = new();
    private readonly (int Count, int Start)[] _stretches = new (int, int)[vocabulary.FieldOrder.Length];

    /// <summary>Valid until the next call.</summary>
    public ReadOnlySpan<uint> Make(ReadOnlySpan<byte> folded)
    {
        _words.Reset(Profile.FeaturesAt(_fields));
        int total = 0;
        for (int field = 0, position = 0; field < _fields; field++)
        {
            total += Math.Min(AddField(field, EntityFolder.ReadValue(folded, ref position)), vocabulary.HeaviestField);
        }

        _words.Span[Profile.MassAt] = (uint)total;
        _words.Span[Profile.NormAt] = BitConverter.SingleToUInt32Bits((float)Math.Sqrt(MarkPrimaries()));
        return _words.Span;
    }

    /// <returns>The field's mass.</returns>
    private int AddField(int field, ReadOnlySpan<byte> value)
    {
        ReadOnlySpan<uint> features = _features.Read(value);
        _stretches[field] = (features.Length, _words.Count);
        Span<uint> entries = _words.Extend(features.Length);
        int mass = 0;
        for (int i = 0; i < features.Length; i++)
        {
            byte rarity = vocabulary.OfFeature(features[i]);
            entries[i] = (features[i] << 8) | rarity;
            mass += rarity;
        }

        uint hash = value.IsEmpty ? 0 : FeatureReader.HashOfValue(value);
        Span<uint> lists = _words.Span[Profile.ListsAt..];
        lists[field] = hash;
        lists[_fields + field] = hash == 0 ? 0 : ((uint)mass << 8) | vocabulary.OfValue(field, hash);
        lists[(2 * _fields) + field] = (uint)_words.Count;
        return mass;
    }

    /// <returns>The square of the norm.</returns>
    private long MarkPrimaries()
    {
        _seen.Clear(_words.Count - Profile.FeaturesAt(_fields));
        _stretches.AsSpan().Sort();
        long squares = 0;
        foreach ((int count, int start) in _stretches)
        {
            long damping = Profile.Damping(count);
            foreach (ref uint entry in _words.Span.Slice(start, count))
            {
                if (_seen.Add(Profile.FeatureOf(entry)))
                {
                    long weight = damping * Profile.RarityOf(entry);
                    squares += weight * weight;
                    entry |= Profile.Primary;
                }
            }
        }

        return squares;
    }
}
