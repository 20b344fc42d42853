using LshIndex.Hashing;
using LshIndex.Spaces;
using LshIndex.Storage;

namespace LshIndex.Engine;

/// <summary>Keeps the passages that a search finds as it scores, and puts them into its results. One thread at a time.</summary>
internal sealed class Overlaps(IAligner aligner)
{
    private readonly Dictionary<string, Overlap> _byKey = [];

    public void Clear() => _byKey.Clear();

    /// <summary>The share of the held item that a stored one covers; NaN, which meets no threshold, without a passage or with too little copied.</summary>
    public double Score(FrameHead head, ReadOnlySpan<byte> content, in SearchRequest request) =>
        aligner.Align(content, request.LeastCopied, request.Cancellation) is Overlap overlap
            ? (_byKey[Wtf8.Decode(head.Key)] = overlap).Share
            : double.NaN;

    public PassageMatches ToAnswer(Match[] matches, bool isCapped)
    {
        Match[] located = Array.ConvertAll(matches, match => match with { Overlap = _byKey[match.Key] });
        return new PassageMatches(located, aligner.ShareOf(located.SelectMany(match => match.Overlap!.Passages)), isCapped);
    }

    /// <summary>Those of the held item's matches in which the larger share meets a threshold, as pairs.</summary>
    public Pair[] ToPairs(string key, Match[] matches, double threshold, bool isCapped) =>
    [
        .. from match in matches
           let overlap = _byKey[match.Key]
           let pair = PairFinder.InKeyOrder(key, match.Key, Math.Max(overlap.Share, overlap.StoredShare))
           where pair.Score >= threshold
           select pair with { Overlap = pair.A == key ? overlap : overlap.Reversed(), IsCapped = isCapped },
    ];
}
