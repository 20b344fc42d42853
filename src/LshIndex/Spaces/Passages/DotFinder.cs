using System.Runtime.CompilerServices;
using LshIndex.Hashing;

namespace LshIndex.Spaces.Passages;

/// <summary>A seed of the held text, and an equal one of the stored text.</summary>
internal readonly record struct Dot(Stretch Held, Stretch Stored, SeedKind Kind);

/// <summary>
/// Pairs the seeds of one held text with those of many stored ones. However the texts repeat themselves, there are at
/// most twice as many dots as seeds. Not thread-safe.
/// </summary>
/// <param name="held">Read again by <see cref="Prepare"/>.</param>
/// <param name="fullRun">The weight of a full run.</param>
internal sealed class DotFinder(TokenText held, int fullRun)
{
    private readonly HashNumbers _seedNumbers = new(), _heldPhrases = new(), _storedPhrases = new();
    private readonly Buffer<Tally> _tallies = new();
    private readonly Buffer<Occurrence> _occurrences = new();
    private readonly Buffer<(int Number, Stretch Tokens, SeedKind Kind)> _shared = new();
    private readonly Buffer<int> _sharedPhrases = new();
    private readonly Buffer<Dot> _dots = new();

    /// <summary>Lists the held text's seeds and phrases.</summary>
    public void Prepare(CancellationToken cancellation)
    {
        _seedNumbers.Clear((2 * held.Count) + (PassageRules.CoupleReach * held.LongWords.Length));
        _tallies.Clear();
        _occurrences.Clear();
        _shared.Clear();
        Seeds.Find(held, fullRun, new HeldSink(this), cancellation);
        PassageKeys.ListPhrases(held, _heldPhrases);
    }

    /// <summary>
    /// The dots in the stored text's order, or none if the texts are not to be compared. Valid until the next call.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Span<Dot> Find(TokenText stored, CancellationToken cancellation)
    {
        Span<Tally> tallies = _tallies.Span;
        foreach ((int number, _, _) in _shared.Span)
        {
            (tallies[number].InStored, tallies[number].Partner) = (0, tallies[number].First);
        }

        _shared.Clear();
        _dots.Clear();
        AddOpening(stored);
        if (_dots.Count == 0 && !SharesFullRun(stored) && !SharesPhrases(stored))
        {
            return [];
        }

        Seeds.Find(stored, fullRun, new StoredSink(this), cancellation);
        ReadOnlySpan<Occurrence> occurrences = _occurrences.Span;
        foreach ((int number, Stretch tokens, SeedKind kind) in _shared.Span)
        {
            ref Tally tally = ref tallies[number];
            if (Math.Max(tally.InHeld, tally.InStored) <= PassageRules.MostRepeats)
            {
                for (int next = tally.First; next >= 0; next = occurrences[next].Next)
                {
                    Add(occurrences[next].Tokens, stored, tokens, kind);
                }
            }
            else if (kind == SeedKind.FullRun)
            {
                PairInOrder(ref tally, stored, tokens);
            }
        }

        return _dots.Span;
    }

    /// <summary>
    /// Equal texts, and a text and its cut-off copy, whose last word may be cut too, count as sharing a full run.
    /// </summary>
    private void AddOpening(TokenText stored)
    {
        int shorter = Math.Min(held.Count, stored.Count), same = 0;
        while (same < shorter && held.Tokens[same].Hash == stored.Tokens[same].Hash)
        {
            same++;
        }

        bool isCutOff = same >= shorter - 1 && held.WeightOf(0, same) >= PassageRules.Opening(fullRun);
        if (same == Math.Max(held.Count, stored.Count) || isCutOff)
        {
            _dots.Add(new Dot(new(0, same), new(0, same), SeedKind.FullRun));
        }
    }

    /// <summary>First with first, second with second, and what one text has left over with the other's last.</summary>
    private void PairInOrder(ref Tally tally, TokenText stored, Stretch tokens)
    {
        for (int next = tally.Partner; next >= 0; next = tokens.First == tally.LastInStored ? tally.Partner : -1)
        {
            Occurrence partner = _occurrences.Span[next];
            Add(partner.Tokens, stored, tokens, SeedKind.FullRun);
            if (partner.Next < 0)
            {
                return;
            }

            tally.Partner = partner.Next;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Add(Stretch inHeld, TokenText stored, Stretch inStored, SeedKind kind)
    {
        // Where words and characters mix, a copy's last character may lie in no full run.
        int more = kind == SeedKind.FullRun && inHeld.End < held.Count && inStored.End < stored.Count
            && held.Tokens[inHeld.End].Hash == stored.Tokens[inStored.End].Hash ? 1 : 0;
        _dots.Add(new Dot(new(inHeld.First, inHeld.End + more), new(inStored.First, inStored.End + more), kind));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool SharesFullRun(TokenText stored)
    {
        for (int first = 0, end = 0; stored.TryReach(first, fullRun, ref end); first++)
        {
            if (_seedNumbers.Find(stored.HashOf(first, end)) >= 0)
            {
                return true;
            }
        }

        return false;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool SharesPhrases(TokenText stored)
    {
        PassageKeys.ListPhrases(stored, _storedPhrases);
        _sharedPhrases.Clear();
        ReadOnlySpan<ulong> phrases = _storedPhrases.Hashes;
        for (int number = 0; number < phrases.Length; number++)
        {
            if (_heldPhrases.Find(phrases[number]) >= 0)
            {
                _sharedPhrases.Add(number);
            }
        }

        if (!PhraseQuorum.IsMet(_sharedPhrases.Span, held.Weight))
        {
            return false;
        }

        foreach (ref int number in _sharedPhrases.Span)
        {
            number = _heldPhrases.Find(phrases[number]);
        }

        _sharedPhrases.Span.Sort();
        return PhraseQuorum.IsMet(_sharedPhrases.Span, stored.Weight);
    }

    /// <summary>One place of a seed in the held text, and the number of its next, or -1.</summary>
    private record struct Occurrence(Stretch Tokens, int Next);

    /// <summary>What is known of a distinct seed of the held text.</summary>
    private struct Tally
    {
        public int InHeld, InStored;

        // Numbers of occurrences. The partner is the one that the stored text's next is paired with.
        public int First, Last, Partner;

        // The first token of its last occurrence in the stored text.
        public int LastInStored;
    }

    private readonly struct HeldSink(DotFinder finder) : ISeedSink
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Take(Seed seed)
        {
            (int number, int occurrence) = (finder._seedNumbers.Add(seed.Hash), finder._occurrences.Count);
            finder._occurrences.Add(new Occurrence(seed.Tokens, -1));
            if (number == finder._tallies.Count)
            {
                finder._tallies.Add(new Tally { InHeld = 1, First = occurrence, Last = occurrence, Partner = occurrence });
                return;
            }

            ref Tally tally = ref finder._tallies.Span[number];
            finder._occurrences.Span[tally.Last].Next = occurrence;
            (tally.Last, tally.InHeld) = (occurrence, tally.InHeld + 1);
        }
    }

    private readonly struct StoredSink(DotFinder finder) : ISeedSink
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Take(Seed seed)
        {
            if (finder._seedNumbers.Find(seed.Hash) is >= 0 and int number)
            {
                ref Tally tally = ref finder._tallies.Span[number];
                (tally.InStored, tally.LastInStored) = (tally.InStored + 1, seed.Tokens.First);
                finder._shared.Add((number, seed.Tokens, seed.Kind));
            }
        }
    }
}
