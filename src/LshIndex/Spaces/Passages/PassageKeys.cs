using System.Runtime.CompilerServices;
using LshIndex.Hashing;

namespace LshIndex.Spaces.Passages;

/// <summary>
/// The bucket keys of a text. Texts that share a full run share a key of the first bands, by winnowing: each full run
/// gives the least hash of the shorter runs in it. The other bands hold the phrases. Part of the file format.
/// </summary>
/// <param name="fullRun">The weight of a full run.</param>
internal sealed class PassageKeys(int fullRun)
{
    public const int RunBands = 2, PhraseBands = 6;

    // Longer ones give more keys, and shorter ones more candidates that share only a stock phrase.
    private readonly int _innerRun = Math.Max(fullRun * 7 / 20, Math.Min(fullRun - PassageRules.Word, 7 * PassageRules.Word));
    private readonly HashNumbers _distinct = new();
    private readonly Buffer<(ulong Hash, int First)> _rising = new();

    /// <summary>Lists a text's different phrases in order of their first occurrence, each as its packed key.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void ListPhrases(TokenText text, HashNumbers phrases)
    {
        // An unspaced character makes the weight 1 less than a word would.
        int characters = (PassageRules.Word * text.Count) - text.Weight;
        phrases.Clear(text.LongWords.Length + characters);
        ReadOnlySpan<Token> tokens = text.Tokens;
        ReadOnlySpan<int> words = text.LongWords;
        for (int first = 0; first + PassageRules.PhraseWords <= words.Length; first++)
        {
            ulong sum = 0;
            foreach (int word in words.Slice(first, PassageRules.PhraseWords))
            {
                sum += tokens[word].Stem;
            }

            phrases.Add(Pack(sum, RunBands, PhraseBands));
        }

        for (int first = 0, end = PassageRules.PhraseCharacters; characters > 0 && end <= tokens.Length; first++, end++)
        {
            if (text.WeightOf(first, end) == end - first && StartsLowest(tokens.Slice(first, PassageRules.PhraseSpacing)))
            {
                phrases.Add(Pack(text.HashOf(first, end), RunBands, PhraseBands));
            }
        }
    }

    public void Add(TokenText text, Buffer<BucketKey> keys)
    {
        // The whole text's key finds a copy that is shorter than a full run, or whose every run is in a crowd.
        _distinct.Clear(text.Count + 2);
        _distinct.Add(Pack(text.Hash, 0, RunBands));
        int end = 0;
        if (text.TryReach(0, PassageRules.Opening(fullRun), ref end))
        {
            _distinct.Add(Pack(text.HashOf(0, end), 0, RunBands));
        }

        Winnow(text);
        Unpack(keys);
        ListPhrases(text, _distinct);
        Unpack(keys);
    }

    /// <summary>
    /// A key as one number: the fingerprint above the band. The hash is mixed first, since a minimum's high bits are
    /// mostly zero.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ulong Pack(ulong hash, uint firstBand, uint bands)
    {
        ulong mixed = Mixer.Mix(hash);
        return (mixed & ~(ulong)uint.MaxValue) | (firstBand + ((uint)mixed % bands));
    }

    private static bool StartsLowest(ReadOnlySpan<Token> tokens)
    {
        foreach (Token token in tokens[1..])
        {
            if (token.Character <= tokens[0].Character)
            {
                return false;
            }
        }

        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Winnow(TokenText text)
    {
        // The inner runs that may yet be the least, from `oldest` on: their hashes rise.
        _rising.Clear();
        int oldest = 0, inner = 0, innerEnd = 0;
        for (int first = 0, end = 0; text.TryReach(first, fullRun, ref end); first++)
        {
            oldest += oldest < _rising.Count && _rising.Span[oldest].First < first ? 1 : 0;
            for (; text.TryReach(inner, _innerRun, ref innerEnd) && innerEnd <= end; inner++)
            {
                ulong hash = Mixer.Mix(text.HashOf(inner, innerEnd));
                while (_rising.Count > oldest && _rising.Span[^1].Hash >= hash)
                {
                    _rising.Truncate(_rising.Count - 1);
                }

                _rising.Add((hash, inner));
            }

            _distinct.Add(Pack(_rising.Span[oldest].Hash, 0, RunBands));
        }
    }

    private void Unpack(Buffer<BucketKey> keys)
    {
        foreach (ulong packed in _distinct.Hashes)
        {
            keys.Add(BucketKey.Of((int)packed, packed));
        }
    }
}
