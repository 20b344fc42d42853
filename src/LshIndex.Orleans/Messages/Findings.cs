using LshIndex.Hashing;

namespace LshIndex.Orleans.Messages;

/// <summary>A <see cref="Match"/> as it travels. Keys go as bytes, since Orleans' strings lose a lone surrogate.</summary>
[GenerateSerializer, Immutable, Alias("lshindex.match")]
internal sealed record PackedMatch(byte[] Key, double Score, PackedOverlap? Overlap)
{
    public static PackedMatch Of(Match match) => new(Encode(match.Key), match.Score, PackedOverlap.Of(match.Overlap));

    public static byte[] Encode(string key)
    {
        var bytes = new Buffer<byte>();
        Wtf8.Encode(key, bytes);
        return bytes.Span.ToArray();
    }

    public Match Unpack() => new(Wtf8.Decode(Key), Score) { Overlap = Overlap?.Unpack() };
}

/// <summary>One shard's answer to a query.</summary>
[GenerateSerializer, Immutable, Alias("lshindex.answer")]
internal sealed record PackedAnswer(PackedMatch[] Matches, bool IsCapped)
{
    /// <summary>Null for the usual answer, that there is nothing to tell.</summary>
    public static PackedAnswer? Of(IReadOnlyList<Match> matches)
    {
        bool isCapped = matches is PassageMatches { IsCapped: true };
        return matches.Count > 0 || isCapped ? new([.. matches.Select(PackedMatch.Of)], isCapped) : null;
    }
}

[GenerateSerializer, Immutable, Alias("lshindex.pair")]
internal sealed record PackedPair(byte[] A, byte[] B, double Score, PackedOverlap? Overlap, bool IsCapped)
{
    public static PackedPair Of(Pair pair) =>
        new(PackedMatch.Encode(pair.A), PackedMatch.Encode(pair.B), pair.Score, PackedOverlap.Of(pair.Overlap),
            pair.IsCapped);

    public Pair Unpack() => new(Wtf8.Decode(A), Wtf8.Decode(B), Score) { Overlap = Overlap?.Unpack(), IsCapped = IsCapped };
}

/// <summary>An <see cref="LshIndex.Overlap"/>, with four numbers for each passage.</summary>
[GenerateSerializer, Immutable, Alias("lshindex.overlap")]
internal sealed record PackedOverlap(
    double Share, double CopiedShare, double StoredShare, double StoredCopiedShare, int[] Passages)
{
    public static PackedOverlap? Of(Overlap? overlap) => overlap is null ? null : new(
        overlap.Share, overlap.CopiedShare, overlap.StoredShare, overlap.Reversed().CopiedShare,
        [.. overlap.Passages.SelectMany(
            passage => new[] { passage.Start, passage.Length, passage.StoredStart, passage.StoredLength })]);

    public Overlap Unpack() => new(
        new Overlap.Shares(Share, CopiedShare),
        new Overlap.Shares(StoredShare, StoredCopiedShare),
        Passages.Chunk(4).Select(numbers => new Passage(numbers[0], numbers[1], numbers[2], numbers[3])));
}
