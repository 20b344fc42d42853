using LshIndex.Hashing;

namespace LshIndex.Spaces.Passages;

/// <summary>Turns the dots of two texts into their passages, by the steps in docs/passages.md. Not thread-safe.</summary>
/// <param name="held">The query.</param>
/// <param name="stored">The other text, which may change between calls.</param>
/// <param name="fullRun">The weight of a full run.</param>
internal sealed class PassageFinder(TokenText held, TokenText stored, int fullRun)
{
    private readonly DotLinker _linker = new(held, stored);
    private readonly Side _held = new(held, isHeld: true), _stored = new(stored, isHeld: false);
    private readonly Shadows _heldShadows = new(held), _storedShadows = new(stored);
    private readonly Buffer<bool> _isKept = new();
    private readonly Buffer<long> _pieces = new();
    private readonly List<Alignment> _found = [];
    private readonly int _leastShared = Math.Max(fullRun, PassageRules.LeastReworded);

    /// <summary>Takes the dots in the stored text's order, and overwrites them. Null when they make no passage.</summary>
    public Overlap? Find(Span<Dot> dots, CancellationToken cancellation)
    {
        _found.Clear();
        dots = WithoutChance(WithoutEchoes(dots), cancellation);
        _linker.Link(dots, PassageRules.Far, cancellation);
        for (int group = 0; group < _linker.Count; group++)
        {
            cancellation.ThrowIfCancellationRequested();
            AddPieces(_linker[group]);
        }

        if (_found.Count > 1)
        {
            CastShadows();
            _found.RemoveAll(
                one => !one.HasFullRun && (_heldShadows.HideMiddleOf(one.Held) || _storedShadows.HideMiddleOf(one.Stored)));
            CastShadows();
            _found.RemoveAll(one => _heldShadows.HideAllOf(one.Held) && _storedShadows.HideAllOf(one.Stored));
        }

        return _found.Count == 0 ? null : new Overlap(
            Measure(held, _held, _found.Select(one => one.Held), dots),
            Measure(stored, _stored, _found.Select(one => one.Stored), dots),
            _found.Select(InCharacters));
    }

    private static Overlap.Shares Measure(TokenText text, Side side, IEnumerable<Stretch> passages, ReadOnlySpan<Dot> dots)
    {
        List<Stretch> covered = Stretch.Union(passages);
        return new(text.ShareOf(covered), (double)side.CopiedWeight(covered, dots) / text.Weight);
    }

    private Passage InCharacters(Alignment one)
    {
        (int start, int storedStart) = (held.Tokens[one.Held.First].Start, stored.Tokens[one.Stored.First].Start);
        (int end, int storedEnd) = (held.Tokens[one.Held.End - 1].End, stored.Tokens[one.Stored.End - 1].End);
        return new Passage(start, end - start, storedStart, storedEnd - storedStart);
    }

    /// <summary>Text around a quotation often repeats its words, which must not stretch it.</summary>
    private Span<Dot> WithoutEchoes(Span<Dot> dots)
    {
        _held.MarkFullRuns(dots);
        _stored.MarkFullRuns(dots);
        int kept = 0;
        foreach (Dot dot in dots)
        {
            dots[kept] = dot;
            kept += _held.IsInFullRun(dot) == _stored.IsInFullRun(dot) ? 1 : 0;
        }

        return dots[..kept];
    }

    private Span<Dot> WithoutChance(Span<Dot> dots, CancellationToken cancellation)
    {
        _linker.Link(dots, PassageRules.Near, cancellation);
        Span<bool> isKept = _isKept.Reset(_linker.Count);
        for (int clump = 0; clump < isKept.Length; clump++)
        {
            bool isLoneSeed = _linker[clump] is [{ Kind: not SeedKind.FullRun }];
            isKept[clump] = !isLoneSeed && Shares(_linker[clump], PassageRules.LeastClump);
        }

        int kept = 0;
        ReadOnlySpan<int> clumpOf = _linker.GroupOf;
        for (int dot = 0; dot < dots.Length; dot++)
        {
            dots[kept] = dots[dot];
            kept += isKept[clumpOf[dot]] ? 1 : 0;
        }

        return dots[..kept];
    }

    /// <summary>Whether dots hold a full run, or share a weight in each text. If so, both sides have marked them.</summary>
    private bool Shares(ReadOnlySpan<Dot> dots, int weight)
    {
        _held.Mark(dots);
        _stored.Mark(dots);
        return _held.HasFullRun || (_held.SharedWeight >= weight && _stored.SharedWeight >= weight);
    }

    private void AddPieces(Span<Dot> group)
    {
        if (!Shares(group, _leastShared))
        {
            return;
        }

        if (!(_held.FindCuts() | _stored.FindCuts()))
        {
            AddMarked();
            return;
        }

        Span<long> pieces = _pieces.Reset(group.Length);
        for (int dot = 0; dot < group.Length; dot++)
        {
            pieces[dot] = ((long)_stored.CutsBefore(group[dot]) << 32) + _held.CutsBefore(group[dot]);
        }

        pieces.Sort(group);
        for (int first = 0, end; first < group.Length; first = end)
        {
            end = pieces[first..].IndexOfAnyExcept(pieces[first]) is >= 0 and int length ? first + length : group.Length;
            if (Shares(group[first..end], _leastShared))
            {
                AddMarked();
            }
        }
    }

    private void AddMarked() => _found.Add(new Alignment(_held.Bounds(), _stored.Bounds(), _held.HasFullRun));

    private void CastShadows()
    {
        _heldShadows.Cast(_found.ConvertAll(one => one.Held));
        _storedShadows.Cast(_found.ConvertAll(one => one.Stored));
    }

    /// <summary>A passage, in tokens.</summary>
    private readonly record struct Alignment(Stretch Held, Stretch Stored, bool HasFullRun);
}
