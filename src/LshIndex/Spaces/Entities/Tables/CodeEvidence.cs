using LshIndex.Hashing;

namespace LshIndex.Spaces.Entities;

/// <summary>
/// Looks for each of two records' codes, such as model numbers, anywhere in the other, however they are punctuated there.
/// Two products that differ only in a code share nearly all their features. Not thread-safe.
/// </summary>
internal sealed class CodeEvidence(ProfiledTable table)
{
    private const int ShortestCode = 4;

    private readonly Buffer<byte> _unspaced = new();

    /// <summary>
    /// From −0.5, when both have codes and share none, to 1.5, when all of one's are found and one of them is rare.
    /// </summary>
    public double Of(int a, int b)
    {
        (Found inB, Found inA) = (Find(a, b), Find(b, a));
        double share = inA.All == 0 || inB.All == 0 ? 0 : Math.Max((double)inA.Sum / inA.All, (double)inB.Sum / inB.All) - 0.5;
        return share + ((double)Math.Max(inA.Rarest, inB.Rarest) / table.Vocabulary.RareFeature);
    }

    private Found Find(int from, int into)
    {
        Unspace(table.Folded.Texts[into]);
        Found found = default;
        for (int field = 0, position = 0; field < table.Fields; field++)
        {
            ReadOnlySpan<byte> value = Start(EntityFolder.ReadValue(table.Folded.Texts[from], ref position));
            foreach (Range range in value.Split((byte)' '))
            {
                ReadOnlySpan<byte> word = value[range];
                if (word.Length >= ShortestCode && word.ContainsAnyInRange((byte)'0', (byte)'9') && !word.Contains((byte)'.'))
                {
                    int rarity = table.Vocabulary.OfFeature(FeatureReader.OfWord(word));
                    int hit = _unspaced.Span.IndexOf(word) >= 0 ? rarity : 0;

                    // Four digits are as likely a year or a house number, which unrelated records share.
                    bool isTelling = word.Length > ShortestCode || word.ContainsAnyExceptInRange((byte)'0', (byte)'9');
                    found = new Found(found.All + rarity, found.Sum + hit, Math.Max(found.Rarest, isTelling ? hit : 0));
                }
            }
        }

        return found;
    }

    private static ReadOnlySpan<byte> Start(ReadOnlySpan<byte> value) =>
        value[..Math.Min(value.Length, FeatureReader.LongestValue)];

    private void Unspace(byte[] folded)
    {
        _unspaced.Clear();
        for (int field = 0, position = 0; field < table.Fields; field++)
        {
            foreach (byte unit in Start(EntityFolder.ReadValue(folded, ref position)))
            {
                if (unit != ' ')
                {
                    _unspaced.Add(unit);
                }
            }

            _unspaced.Add((byte)' ');
        }
    }

    /// <summary>The rarities of all of a record's codes, of those found, and of the rarest found.</summary>
    private readonly record struct Found(int All, int Sum, int Rarest);
}
