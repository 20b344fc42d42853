using LshIndex.Storage;

namespace LshIndex.Engine;

/// <summary>Deals the items of indexes, or of an earlier set of shards, into a new set of shards.</summary>
internal static class IndexSplit
{
    /// <returns>The number of items in each shard.</returns>
    public static long[] Write(
        IndexFolder destination, IEnumerable<IndexFolder> given, int shards, MergeConflict onConflict, DateTimeOffset now,
        IProgress<IndexProgress>? progress, CancellationToken cancellation)
    {
        IndexFolder[] folders = [.. given.SelectMany(Indexes).DistinctBy(folder => folder.Path)];
        ThrowIfAShardIsMissing(folders);
        IndexFolder[] targets =
        [
            .. Enumerable.Range(0, shards).Select(shard => Child(destination, ShardLayout.NameOf(shard, shards))),
        ];
        if (ShardsIn(destination).FirstOrDefault() is IndexFolder earlier)
        {
            throw new IndexException(
                $"The folder '{destination.Path}' holds shards already, such as '{earlier.Path}'. Give a new folder.");
        }

        List<IDisposable?> locks = [];
        try
        {
            Array.ForEach(folders, folder => locks.Add(KeepWritersOut(folder)));
            using var sources = new IndexMerge(folders, onConflict, now, cancellation);
            return Deal(sources, targets, progress, cancellation);
        }
        finally
        {
            locks.ForEach(held => held?.Dispose());
        }
    }

    private static IndexFolder Child(IndexFolder parent, string name) => new(parent.Files, parent.PathOf(name));

    private static IEnumerable<IndexFolder> ShardsIn(IndexFolder folder) =>
        from name in folder.Files.FolderExists(folder.Path) ? folder.Files.List(folder.Path) : []
        where ShardLayout.Parse(name) is not null
        orderby name
        select Child(folder, name);

    private static IEnumerable<IndexFolder> Indexes(IndexFolder source) =>
        source.HoldsIndex ? [source] : ShardsIn(source).DefaultIfEmpty(source);

    private static void ThrowIfAShardIsMissing(IndexFolder[] folders)
    {
        var sets = folders.Select(folder => ShardLayout.Parse(Path.GetFileName(folder.Path)))
            .OfType<(int Shard, int Shards)>().GroupBy(name => name.Shards, name => name.Shard);
        foreach (IGrouping<int, int> set in sets)
        {
            if (Enumerable.Range(0, set.Key).Except(set).ToArray() is [int missing, ..])
            {
                throw new IndexException(
                    $"'{ShardLayout.NameOf(missing, set.Key)}' is not among the indexes given, so its items would be lost. Give every shard.");
            }
        }
    }

    /// <summary>A write that came after the split had begun would be lost with the old shards.</summary>
    private static IFileLock? KeepWritersOut(IndexFolder folder)
    {
        folder.ThrowIfNoIndex();
        try
        {
            return folder.Lock();
        }
        catch (Exception error) when (error is (IOException and not IndexLockedException) or UnauthorizedAccessException)
        {
            // The folder is read-only.
            return null;
        }
    }

    private static long[] Deal(
        IndexMerge sources, IndexFolder[] targets, IProgress<IndexProgress>? progress, CancellationToken cancellation)
    {
        List<long> counts = [];
        try
        {
            foreach ((int shard, IndexFolder target) in targets.Index())
            {
                var part = new PartProgress(progress, counts.Sum(), sources.Count);
                counts.Add(sources.CopyTo(target, BelongsHere, part, cancellation));

                bool BelongsHere(ReadOnlySpan<byte> key) => ShardLayout.ShardOf(sources.Scheme, key, targets.Length) == shard;
            }
        }
        catch
        {
            Array.ForEach(targets[..counts.Count], target => IndexFolder.BestEffort(() => TakeBack(target)));
            throw;
        }

        progress?.Report(new IndexProgress(sources.Count, sources.Count));
        return [.. counts];
    }

    private static void TakeBack(IndexFolder shard)
    {
        Array.ForEach(shard.Files.List(shard.Path), name => shard.Files.Delete(shard.PathOf(name)));
        shard.Files.DeleteEmptyFolder(shard.Path);
    }
}
