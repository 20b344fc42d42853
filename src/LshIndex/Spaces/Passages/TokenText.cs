using System.Runtime.CompilerServices;
using LshIndex.Hashing;

namespace LshIndex.Spaces.Passages;

/// <summary>A word, an emoji, or a character of a script without spaces.</summary>
/// <param name="Hash">Of its folded code points.</param>
/// <param name="Stem">For a long word, the hash of its stem; else 0.</param>
/// <param name="Character">For a character of a script without spaces, its code point; else 0.</param>
/// <param name="Start">In UTF-16 units of the original text.</param>
/// <param name="End">Likewise, and past its last unit.</param>
internal readonly record struct Token(ulong Hash, ulong Stem, int Character, int Start, int End);

/// <summary>A text as its tokens, with the weight and hash of any run of them at hand. Reused by one thread at a time.</summary>
internal sealed class TokenText
{
    private static readonly ulong[] Powers = MakePowers();

    // An instance field needs no check that the type is initialised.
    private readonly ulong[] _powers = Powers;
    private readonly Buffer<Token> _tokens = new();
    private readonly Buffer<int> _places = new(), _longWords = new();
    private readonly Buffer<ulong> _prefixHashes = new();

    public int Count => _tokens.Count;

    public ReadOnlySpan<Token> Tokens => _tokens.Span;

    /// <summary>The weight before each token, and then that of all.</summary>
    public ReadOnlySpan<int> Places => _places.Span;

    /// <summary>The numbers of the tokens that have a stem.</summary>
    public ReadOnlySpan<int> LongWords => _longWords.Span;

    public int Weight => Places[^1];

    public ulong Hash => Mixer.Combine(_prefixHashes.Span[^1], (ulong)Count);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Read(Tokenizer tokenizer, ReadOnlySpan<byte> content)
    {
        tokenizer.Read(content, _tokens);
        ReadOnlySpan<Token> tokens = Tokens;
        Span<int> places = _places.Reset(Count + 1), longWords = _longWords.Reset(Count);
        Span<ulong> hashes = _prefixHashes.Reset(Count + 1);
        (places[0], hashes[0]) = (0, 0);
        int found = 0;
        for (int i = 0; i < tokens.Length; i++)
        {
            places[i + 1] = places[i] + (tokens[i].Character == 0 ? PassageRules.Word : 1);
            hashes[i + 1] = (hashes[i] * Mixer.Golden) + tokens[i].Hash;
            longWords[found] = i;
            found += tokens[i].Stem == 0 ? 0 : 1;
        }

        _longWords.Truncate(found);
    }

    public int WeightOf(int first, int end) => Places[end] - Places[first];

    /// <summary>The share of the weight that lies in stretches, which do not overlap.</summary>
    public double ShareOf(List<Stretch> stretches) =>
        stretches.Count == 0 ? 0 : (double)stretches.Sum(stretch => WeightOf(stretch.First, stretch.End)) / Weight;

    /// <summary>The hash of the tokens in [first, end), which are no more than a full run. Its bits are not mixed.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ulong HashOf(int first, int end) => _prefixHashes.Span[end] - (_prefixHashes.Span[first] * _powers[end - first]);

    /// <summary>
    /// Moves <paramref name="end"/> on to the end of the shortest run from a token that has a weight, if there is one.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool TryReach(int first, int weight, ref int end)
    {
        ReadOnlySpan<int> places = Places;
        while (end < places.Length && places[end] - places[first] < weight)
        {
            end++;
        }

        return end < places.Length;
    }

    private static ulong[] MakePowers()
    {
        var powers = new ulong[(PassageScheme.MostWords * PassageRules.Word) + 1];
        for (int i = 0; i < powers.Length; i++)
        {
            powers[i] = i == 0 ? 1 : powers[i - 1] * Mixer.Golden;
        }

        return powers;
    }
}
