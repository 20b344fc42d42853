namespace LshIndex.Orleans.Messages;

/// <summary>
/// An <see cref="IndexStatistics"/> as it travels, why the shard refuses writes if it does, and its settings' digest.
/// </summary>
[GenerateSerializer, Immutable, Alias("lshindex.statistics")]
internal sealed record ShardStatistics(
    long Count, int Segments, long Bytes, double DeadShare, long MemoryBytes, long Queries, long Scans, long Candidates,
    long Scored, long CappedSearches, int UndeletedFiles, string? CompactionFailure, string? WriteFailure, ulong Settings)
{
    public static ShardStatistics Of(SimilarityIndex index, ulong settings)
    {
        IndexStatistics its = index.GetStatistics();
        return new ShardStatistics(
            its.Count, its.Segments, its.Bytes, its.DeadShare, its.MemoryBytes, its.Queries, its.Scans, its.Candidates,
            its.Scored, its.CappedSearches, its.UndeletedFiles, its.CompactionFailure?.Message, index.WriteFailure?.Message,
            settings);
    }

    public IndexStatistics Unpack() => new()
    {
        Count = Count,
        Segments = Segments,
        Bytes = Bytes,
        DeadShare = DeadShare,
        MemoryBytes = MemoryBytes,
        Queries = Queries,
        Scans = Scans,
        Candidates = Candidates,
        Scored = Scored,
        CappedSearches = CappedSearches,
        UndeletedFiles = UndeletedFiles,
        CompactionFailure = CompactionFailure is null ? null : new IndexException(CompactionFailure),
    };
}
