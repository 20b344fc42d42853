using LshIndex.Hashing;
using LshIndex.Spaces;
using LshIndex.Storage;

namespace LshIndex.Engine;

/// <summary>A stored item that meets a search's threshold.</summary>
internal readonly record struct Hit(FrameRef Frame, double Score);

/// <summary>What a search looks for.</summary>
/// <param name="Threshold">The score to reach.</param>
/// <param name="Top">Hits outside the best so many, and their ties, may be left out.</param>
/// <param name="KeyFilter">Which keys count.</param>
/// <param name="From">The first position that counts.</param>
/// <param name="Before">The position after the last that counts.</param>
/// <param name="Scope">The scope that a caller named, for whoever sketches the item to enter.</param>
/// <param name="Cancellation">Stops a long search.</param>
internal readonly record struct SearchRequest(
    double Threshold, int Top = int.MaxValue, Func<string, bool>? KeyFilter = null, int From = 0, int Before = int.MaxValue,
    string? Scope = null, CancellationToken Cancellation = default)
{
    /// <summary>Where items match in parts, the least <see cref="Overlap.CopiedShare"/> of a hit.</summary>
    public double LeastCopied { get; private init; }

    /// <summary>Looks for the items that make the held one a duplicate.</summary>
    public static SearchRequest ForOriginals(Scheme scheme) => new(scheme.DuplicateThreshold) { LeastCopied = scheme.DuplicateThreshold };
}

/// <summary>Finds the matches of the item that its sketcher holds: probes the bands or scans, checks signatures, scores the rest. One thread at a time.</summary>
internal sealed class Searcher(Scheme scheme, ShortcutContext? shortcuts = null)
{
    public const uint AllBands = uint.MaxValue;

    private const int PrefetchAhead = 8;

    private readonly BucketSearch _buckets = new();
    private readonly QuorumSearch? _quorum = scheme.Quorum is Quorum quorum ? new(quorum) : null;
    private readonly Buffer<BucketKey> _probes = new();
    private readonly Buffer<Hit> _hits = new(), _plausible = new();
    private readonly Buffer<byte> _stored = new(), _content = new();
    private readonly int[] _crowdLimits = CrowdLimitsOf(scheme);
    private readonly MatchOrder _order = new(scheme.IsDistance);
    private SearchRequest _request;
    private SearchWork _work, _begunAt;
    private bool _scanning;
    private long _pruneAt;

    public Sketcher Sketcher { get; } = scheme.CreateSketcher();

    /// <summary>Where searches look. Loading a stored item enters its scope; after sketching one, the caller must.</summary>
    public HeldScope Scope { get; } = new(scheme);

    public MatchOrder Order => _order;

    public Shortcuts Shortcuts => field ??= new(scheme, Sketcher, shortcuts);

    /// <summary>Where the hits agree with the held item, in a space whose items match in parts.</summary>
    public Overlaps? Overlaps => Sketcher is IAligner aligner ? field ??= new(aligner) : null;

    /// <summary>Whether the last search read only the oldest items of crowded buckets, and so may have missed a match.</summary>
    public bool WasCapped => _quorum?.WasCapped == true;

    /// <summary>Whether some buckets are skipped when they are large, so that what a search finds depends on all that is stored.</summary>
    public bool SkipsCrowds => _crowdLimits.Length > 0;

    /// <summary>In no set order. Valid until the next search.</summary>
    public Span<Hit> Hits => _hits.Span;

    public SearchWork TakeWork()
    {
        (SearchWork work, _work) = (_work, default);
        return work;
    }

    public void Load(Frame frame)
    {
        Sketcher.Load(frame.Head.Signature, frame.Content(_content));
        Scope.EnterScopeOf(frame.Head.Key);
    }

    public void Load(Snapshot snapshot, FrameRef frame) => Load(snapshot.Read(frame, _stored));

    /// <summary>The bands keep their recall only at the index's threshold and stricter ones.</summary>
    public bool MustScan(double threshold) => _quorum is null && (scheme.Bands == 0 || !scheme.Meets(threshold, scheme.Threshold));

    /// <summary>The buckets to search for the held item. Valid until the next call.</summary>
    /// <param name="bands">A bit for each band to search, modulo 32.</param>
    public Span<BucketKey> ProbeKeys(uint bands = AllBands)
    {
        _probes.Clear();
        if (!Sketcher.Signature.IsEmpty)
        {
            Sketcher.AddProbeKeys(_probes);
        }

        if (bands != AllBands)
        {
            int kept = 0;
            foreach (BucketKey probe in _probes.Span)
            {
                _probes.Span[kept] = probe;
                kept += (int)(bands >> probe.Band) & 1;
            }

            _probes.Truncate(kept);
        }

        return Scope.Mix(_probes.Span);
    }

    /// <summary>The buckets that the held item, which is not empty, is stored in. Valid until the next call of this or <see cref="ProbeKeys"/>.</summary>
    public Span<BucketKey> BucketKeys()
    {
        _probes.Clear();
        Sketcher.AddBucketKeys(_probes);
        return Scope.Mix(_probes.Span);
    }

    /// <summary>Lets the searches for some items share one scan, where that is quicker, and says whether they will.</summary>
    public bool Foresee<T>(Snapshot snapshot, IEnumerable<T> items, Func<T, ReadOnlySpan<byte>> contentOf, in SearchRequest request) =>
        Shortcuts.Codes?.Foresee(snapshot, [.. items], contentOf, request, banded: !MustScan(request.Threshold)) == true;

    public Span<Hit> Search(Snapshot snapshot, SearchRequest request, uint bands = AllBands) =>
        Search(snapshot, MustScan(request.Threshold) ? [] : ProbeKeys(bands), request);

    /// <summary>Searches with the held item's <see cref="ProbeKeys"/>.</summary>
    public Span<Hit> Search(Snapshot snapshot, ReadOnlySpan<BucketKey> probes, scoped in SearchRequest request)
    {
        if (MustScan(request.Threshold))
        {
            return Scan(snapshot, request);
        }

        if (Shortcuts.TryScan(snapshot, probes, request, out ReadOnlySpan<FrameRef> candidates))
        {
            return Check(snapshot, candidates, request);
        }

        Check(snapshot, Candidates(snapshot, probes, request), request);
        NoteChecking(snapshot, request);
        return Hits;
    }

    /// <summary>Whether a search could find anything. It needs no held item.</summary>
    public bool MayFind(Snapshot snapshot, ReadOnlySpan<BucketKey> probes, in SearchRequest request)
    {
        if (MustScan(request.Threshold))
        {
            return request.From < snapshot.Positions;
        }

        if (_quorum is not null)
        {
            return !_quorum.Find(snapshot, probes, request.From, request.Before).IsEmpty;
        }

        // Under the writer's lock, what is left to search is mostly the end of the active segment.
        if (snapshot.Active is { Segment: OpenSegment active } view && request.From >= view.First)
        {
            return request.From < snapshot.Positions && active.MayHoldAnyFrom(probes, request.From - view.First);
        }

        _buckets.Find(snapshot, probes, request.From, request.Before, crowdLimits: [], largeFrom: 1);
        return !_buckets.Large.IsEmpty;
    }

    /// <summary>Those of some of the held item's buckets.</summary>
    public ReadOnlySpan<FrameRef> Candidates(Snapshot snapshot, ReadOnlySpan<BucketKey> probes, scoped in SearchRequest request)
    {
        ReadOnlySpan<FrameRef> candidates = _quorum is null
            ? Shortcuts.Probe(_buckets, snapshot, probes, request, _crowdLimits)
            : _quorum.Find(snapshot, probes, request.From, request.Before);
        _work.Capped += WasCapped ? 1 : 0;
        return candidates;
    }

    /// <summary>Ends a search that checked its candidates: what it took decides whether later ones scan codes instead.</summary>
    public void NoteChecking(Snapshot snapshot, in SearchRequest request) =>
        Shortcuts.Codes?.NoteChecking(snapshot, request, banded: !_scanning, _work.Candidates - _begunAt.Candidates, _work.Scored - _begunAt.Scored);

    /// <summary>In an index with scopes: the live items of the held one, and rarely those of another whose roster has the same fingerprint.</summary>
    public ReadOnlySpan<FrameRef> Roster(Snapshot snapshot, int from = 0, int before = int.MaxValue)
    {
        _probes.Reset(1)[0] = Scope.Roster;
        return _buckets.Find(snapshot, _probes.Span, from, before, crowdLimits: []);
    }

    private Span<Hit> Check(Snapshot snapshot, ReadOnlySpan<FrameRef> candidates, scoped in SearchRequest request)
    {
        _hits.Clear();
        _plausible.Clear();
        (_begunAt, _scanning) = (_work, false);
        if (!candidates.IsEmpty)
        {
            Begin(request, scanning: false);
        }

        for (int i = -PrefetchAhead; i < candidates.Length; i++)
        {
            if (i + PrefetchAhead < candidates.Length)
            {
                snapshot.Views[candidates[i + PrefetchAhead].View].Segment.Prefetch(candidates[i + PrefetchAhead].Ordinal);
            }

            if (i >= 0 && PassesCheck(snapshot, candidates[i], out FrameHead head))
            {
                _plausible.Add(new Hit(candidates[i], request.Top < candidates.Length ? Sketcher.Estimate(head.Signature) : 0));
            }
        }

        // The likely winners go first, so that the scoring of the rest can give up early.
        if (request.Top < _plausible.Count)
        {
            _order.Sort(_plausible.Span);
        }

        foreach (Hit candidate in _plausible.Span)
        {
            Admit(snapshot, candidate.Frame);
        }

        return Hits;
    }

    public Span<Hit> Scan(Snapshot snapshot, scoped in SearchRequest request)
    {
        _hits.Clear();
        if (Sketcher.Signature.IsEmpty)
        {
            return Hits;
        }

        Begin(request, scanning: true);
        _work.Scans += request.From == 0 ? 1 : 0;
        if (Shortcuts.TryScan(snapshot, [], request, out ReadOnlySpan<FrameRef> candidates))
        {
            ConsiderEach(snapshot, candidates);
            return Hits;
        }

        if (scheme.Scopes is null)
        {
            ConsiderAll(snapshot, request.From, request.Before);
        }
        else
        {
            ConsiderEach(snapshot, Roster(snapshot, request.From, request.Before));
        }

        NoteChecking(snapshot, request);
        return Hits;
    }

    /// <summary>Starts a search whose candidates the caller passes to <see cref="Consider"/>. The held item is not empty.</summary>
    public void Begin(in SearchRequest request, bool scanning)
    {
        _hits.Clear();
        Overlaps?.Clear();
        (_request, _scanning, _pruneAt, _begunAt) = (request, scanning, request.Top, _work);
        Sketcher.Aim(request.Threshold, scanning);
    }

    /// <summary>Adds a live item to <see cref="Hits"/> if it qualifies, and says whether it did.</summary>
    public bool Consider(Snapshot snapshot, FrameRef candidate) => PassesCheck(snapshot, candidate, out _) && Admit(snapshot, candidate);

    /// <summary>The score of a stored item against the held one, exact wherever it meets the threshold last aimed at.</summary>
    public double Score(Snapshot snapshot, FrameRef stored)
    {
        Frame frame = snapshot.Read(stored, _stored);
        ReadOnlySpan<byte> content = frame.Content(_content);
        return Overlaps?.Score(frame.Head, content, _request) ?? Sketcher.Score(frame.Head.Signature, content);
    }

    public void CountQuery() => _work.Queries++;

    private static int[] CrowdLimitsOf(Scheme scheme)
    {
        var limits = new int[scheme.Bands];
        for (int band = 0; band < limits.Length; band++)
        {
            limits[band] = scheme.CrowdLimit(band);
        }

        return limits.AsSpan().ContainsAnyExcept(int.MaxValue) ? limits : [];
    }

    private void ConsiderEach(Snapshot snapshot, ReadOnlySpan<FrameRef> candidates)
    {
        foreach (FrameRef candidate in candidates)
        {
            Consider(snapshot, candidate);
        }
    }

    private void ConsiderAll(Snapshot snapshot, int from, int before)
    {
        for (int index = 0; index < snapshot.Views.Length; index++)
        {
            SegmentView view = snapshot.Views[index];
            int end = Math.Min(view.Count, before - view.First);
            for (int ordinal = Math.Max(from - view.First, 0); ordinal < end; ordinal++)
            {
                view.Segment.Prefetch(Math.Min(ordinal + PrefetchAhead, end - 1));
                if (!view.Dead.Contains(ordinal))
                {
                    Consider(snapshot, new FrameRef(index, ordinal));
                }
            }
        }
    }

    private bool PassesCheck(Snapshot snapshot, FrameRef candidate, out FrameHead head)
    {
        _request.Cancellation.ThrowIfCancellationRequested();
        _work.Candidates++;
        head = snapshot.Head(candidate);
        return !head.Signature.IsEmpty && Scope.Holds(head.Key) && Sketcher.MayMatch(head.Signature)
            && _request.KeyFilter?.Invoke(Wtf8.Decode(head.Key)) != false;
    }

    private bool Admit(Snapshot snapshot, FrameRef candidate)
    {
        _request.Cancellation.ThrowIfCancellationRequested();
        _work.Scored++;
        double score = Score(snapshot, candidate);
        if (!scheme.Meets(score, _request.Threshold) || !Shortcuts.Confirms(snapshot, candidate))
        {
            return false;
        }

        _hits.Add(new Hit(candidate, score));
        if (_hits.Count >= _pruneAt)
        {
            Tighten();
        }

        return true;
    }

    /// <summary>Once enough hits are in hand, only those at least as good as the last of them matter.</summary>
    private void Tighten()
    {
        _hits.Truncate(_order.KeepBest(Hits, _request.Top));
        _request = _request with { Threshold = Hits[^1].Score };
        _pruneAt = 2L * _hits.Count;
        Sketcher.Aim(_request.Threshold, _scanning);
    }
}
