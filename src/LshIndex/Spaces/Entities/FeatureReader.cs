using System.IO.Hashing;
using LshIndex.Hashing;
using LshIndex.Spaces.Text;

namespace LshIndex.Spaces.Entities;

/// <summary>
/// Cuts a folded value into features: its words, and the letter triples of the value without spaces. A feature is a 24-bit hash
/// whose lowest bit says that it is a word. All fields share them. Part of the file format. Not thread-safe.
/// </summary>
internal sealed class FeatureReader(int fields)
{
    /// <summary>The bytes of a value that are compared in part. Equality looks at them all.</summary>
    public const int LongestValue = 1000;

    public const int MostInRecord = 12_000;
    private const int DigitsOfALongNumber = 9;

    private readonly int _most = Math.Min(1200, MostInRecord / fields);
    private readonly Buffer<uint> _features = new();
    private readonly FeatureSet _seen = new();

    public static bool IsWord(uint feature) => (feature & 1) != 0;

    public static uint OfWord(ReadOnlySpan<byte> word) => (uint)(XxHash3.HashToUInt64(word) >> 40) | 1;

    /// <summary>Never zero. Spaces do not count, except between the few digits of a date or a house number.</summary>
    public static uint HashOfValue(ReadOnlySpan<byte> value)
    {
        int digits = CountDigits(value);
        ulong hash = 0;
        for (int i = 0; i < value.Length; i++)
        {
            if (value[i] != ' ' || (digits < DigitsOfALongNumber && IsDigit(value[i - 1]) && IsDigit(value[i + 1])))
            {
                hash = (hash ^ (hash >> 29) ^ value[i]) * Mixer.Golden;
            }
        }

        return Math.Max(1, (uint)(Mixer.Mix(hash) >> 32));
    }

    public static bool IsDigit(int unit) => unit is >= '0' and <= '9';

    public static int CountDigits(ReadOnlySpan<byte> value)
    {
        int digits = 0;
        foreach (byte unit in value)
        {
            digits += IsDigit(unit) ? 1 : 0;
        }

        return digits;
    }

    /// <summary>Each feature once. Valid until the next call.</summary>
    public ReadOnlySpan<uint> Read(ReadOnlySpan<byte> value)
    {
        _features.Clear();
        _seen.Clear(Math.Min(_most, 2 * Math.Min(value.Length + 1, LongestValue)));
        if (value.IsEmpty)
        {
            return [];
        }

        ReadOnlySpan<byte> start = value[..Math.Min(value.Length, LongestValue)].TrimEnd((byte)' ');
        foreach (Range word in start.Split((byte)' '))
        {
            Add(OfWord(start[word]));
        }

        if (!EntityFolder.IsAmount(value))
        {
            foreach (ulong triple in new LetterTriples(value, start.Length, skipsSpaces: true))
            {
                Add((uint)(Mixer.Mix(triple) >> 40) & ~1u);
            }
        }

        return _features.Span;
    }

    private void Add(uint feature)
    {
        if (_features.Count < _most && _seen.Add(feature))
        {
            _features.Add(feature);
        }
    }
}
