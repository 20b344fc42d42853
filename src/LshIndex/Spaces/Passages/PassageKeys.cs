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
    private readonly Buffer<ulong> _hashes = new();
    private readonly Buffer<(ulong Hash, int First)> _rising = new();

    /// <summary>Appends the hash of each phrase, as often as it occurs.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void AddPhrases(TokenText text, Buffer<ulong> hashes)
    {
        ReadOnlySpan<Token> tokens = text.Tokens;
        ReadOnlySpan<int> words = text.LongWords;
        for (int first = 0; first + PassageRules.PhraseWords <= words.Length; first++)
        {
            ulong sum = 0;
            foreach (int word in words.Slice(first, PassageRules.PhraseWords))
            {
                sum += tokens[word].Stem;
            }

            hashes.Add(Mixer.Mix(sum));
        }

        for (int first = 0, end = PassageRules.PhraseCharacters; end <= tokens.Length; first++, end++)
        {
            if (text.WeightOf(first, end) == end - first && StartsLowest(tokens.Slice(first, PassageRules.PhraseSpacing)))
            {
                hashes.Add(Mixer.Mix(text.HashOf(first, end)));
            }
        }
    }

    public void Add(TokenText text, Buffer<BucketKey> keys)
    {
        // The whole text's key finds a copy that is shorter than a full run, or whose every run is in a crowd.
        _hashes.Clear();
        _hashes.Add(text.Hash);
        Winnow(text);
        AddDistinct(0, RunBands, keys);

        _hashes.Clear();
        AddPhrases(text, _hashes);
        AddDistinct(RunBands, PhraseBands, keys);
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

            // Mixed again, since a minimum's high bits are mostly zero.
            ulong least = Mixer.Mix(_rising.Span[oldest].Hash);
            if (least != _hashes.Span[^1])
            {
                _hashes.Add(least);
            }
        }
    }

    private void AddDistinct(int firstBand, int bands, Buffer<BucketKey> keys)
    {
        // The low half becomes the band, so that hashes are equal exactly when their keys are.
        Span<ulong> hashes = _hashes.Span;
        foreach (ref ulong hash in hashes)
        {
            hash = (hash & ~(ulong)uint.MaxValue) | ((uint)hash % (uint)bands);
        }

        hashes.Sort();
        for (int i = 0; i < hashes.Length; i++)
        {
            if (i == 0 || hashes[i] != hashes[i - 1])
            {
                keys.Add(BucketKey.Of(firstBand + (int)hashes[i], hashes[i]));
            }
        }
    }
}
