namespace LshIndex.Spaces;

/// <summary>
/// A <see cref="Sketcher"/> whose items match in parts. Its score is the share of the held item that a stored one covers,
/// so it differs with the direction.
/// </summary>
internal interface IAligner
{
    /// <summary>What the held item shares with a stored one; null if nothing.</summary>
    Overlap? Align(ReadOnlySpan<byte> content, CancellationToken cancellation) => Align(content, 0, cancellation);

    /// <summary>The same, but null too unless the <see cref="Overlap.CopiedShare"/> reaches a least value.</summary>
    Overlap? Align(ReadOnlySpan<byte> content, double leastCopied, CancellationToken cancellation);

    /// <summary>The share of the held item that these passages cover together.</summary>
    double ShareOf(IEnumerable<Passage> passages);
}
