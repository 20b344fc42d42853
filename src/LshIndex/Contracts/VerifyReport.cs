namespace LshIndex;

/// <summary>What a check of every byte of an index found.</summary>
public sealed record VerifyReport
{
    internal VerifyReport()
    {
    }

    /// <summary>Whether no damage was found.</summary>
    public bool IsIntact => Problems.Count == 0;

    /// <summary>The bytes checked.</summary>
    public long Bytes { get; internal init; }

    /// <summary>The damage found; each sentence names a file.</summary>
    public IReadOnlyList<string> Problems { get; internal init; } = [];

    /// <summary>Harmless traces of an unclean stop, which the next writer clears: a torn tail, leftover files, bucket maps not written yet.</summary>
    public IReadOnlyList<string> Notes { get; internal init; } = [];
}
