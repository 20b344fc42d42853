using LshIndex.Storage;

namespace LshIndex.Engine;

/// <summary>The order of results: best score first, ties by key.</summary>
internal sealed class MatchOrder
{
    private readonly Comparison<Hit> _byScore;
    private readonly Comparison<Match> _byScoreThenKey;

    public MatchOrder(bool isDistance)
    {
        int sign = isDistance ? 1 : -1;
        _byScore = (a, b) => sign * a.Score.CompareTo(b.Score);
        _byScoreThenKey = (a, b) => a.Score != b.Score ? sign * a.Score.CompareTo(b.Score) : string.CompareOrdinal(a.Key, b.Key);
    }

    public void Sort(Span<Hit> hits) => hits.Sort(_byScore);

    public int Compare(Match a, Match b) => _byScoreThenKey(a, b);

    /// <summary>Moves the best so many hits, and any that tie with the last of them, to the front. Returns how many those are.</summary>
    public int KeepBest(Span<Hit> hits, int top)
    {
        Sort(hits);
        int kept = Math.Min(top, hits.Length);
        while (kept < hits.Length && hits[kept].Score == hits[kept - 1].Score)
        {
            kept++;
        }

        return kept;
    }

    public Match[] ToMatches(Snapshot snapshot, Span<Hit> hits, int top)
    {
        if (hits.IsEmpty)
        {
            return [];
        }

        var matches = new Match[top < hits.Length ? KeepBest(hits, top) : hits.Length];
        for (int i = 0; i < matches.Length; i++)
        {
            matches[i] = new Match(snapshot.KeyOf(hits[i].Frame), hits[i].Score);
        }

        matches.AsSpan().Sort(_byScoreThenKey);
        return matches.Length > top ? matches[..top] : matches;
    }

    /// <summary>The hit that <see cref="ToMatches"/> would put first.</summary>
    public Hit? Best(Snapshot snapshot, ReadOnlySpan<Hit> hits, Hit? best = null)
    {
        foreach (Hit hit in hits)
        {
            int order = best is Hit other ? _byScore(hit, other) : -1;
            if (order < 0 || (order == 0 && string.CompareOrdinal(snapshot.KeyOf(hit.Frame), snapshot.KeyOf(best!.Value.Frame)) < 0))
            {
                best = hit;
            }
        }

        return best;
    }
}
