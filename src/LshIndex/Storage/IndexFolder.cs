using System.Collections.Concurrent;
using System.Globalization;

namespace LshIndex.Storage;

/// <summary>The folder of one index: the names of its files, and its lock.</summary>
/// <param name="files">Where it is.</param>
/// <param name="path">Its path.</param>
/// <param name="isDraft">Whether the manifest goes by <see cref="UnfinishedName"/>.</param>
internal sealed class IndexFolder(IFileSystem files, string path, bool isDraft = false)
{
    public const string LockName = "write.lock";

    /// <summary>Stands in for the manifest while an index is made. Beside a manifest it means nothing.</summary>
    public const string UnfinishedName = "lshindex.unfinished";

    private const string ManifestName = "manifest";
    private const string SegmentSuffix = ".seg";
    private const string BucketsSuffix = ".buckets";
    private const string TemporarySuffix = ".tmp";

    private readonly ConcurrentQueue<string>? _deleted = isDraft ? [] : null;

    public IFileSystem Files => files;

    /// <summary>The paths that a draft has given to <see cref="Delete"/>. A power cut may bring those files back.</summary>
    public IEnumerable<string> Deleted => _deleted ?? [];

    public string Path { get; } = System.IO.Path.TrimEndingDirectorySeparator(System.IO.Path.GetFullPath(path));

    public string ManifestPath => PathOf(isDraft ? UnfinishedName : ManifestName);

    public string TemporaryManifestPath => PathOf(ManifestName + TemporarySuffix);

    /// <summary>Whether an index is here, even a damaged one.</summary>
    public bool HoldsIndex => files.FolderExists(Path) && IsIndex(files.List(Path));

    public static string TemporaryPath(string path) => path + TemporarySuffix;

    public IndexFolder AsDraft() => new(files, Path, isDraft: true);

    public string PathOf(string name) => System.IO.Path.Combine(Path, name);

    public string SegmentPath(long number) => PathOf(NameOf(number, SegmentSuffix));

    public string BucketsPath(long number) => PathOf(NameOf(number, BucketsSuffix));

    /// <summary>The numbers of the segment files present, whether or not the manifest names them.</summary>
    public IEnumerable<long> SegmentNumbers() => files.List(Path).Select(name => NumberOf(name, SegmentSuffix)).OfType<long>().Order();

    public long HighestNumber() => files.List(Path).Max(name => NumberOf(name)) ?? 0;

    public void ThrowIfNoIndex()
    {
        if (!HoldsIndex)
        {
            bool unfinished = files.FolderExists(Path) && files.List(Path).Contains(UnfinishedName);
            throw new DirectoryNotFoundException($"There is no index at '{Path}'{(unfinished ? ": its creation was not finished" : "")}.");
        }
    }

    public IFileLock Lock() => files.TryLock(PathOf(LockName)) ?? throw new IndexLockedException(Path);

    /// <summary>Files of ours that the manifest does not name: what a stop in the middle of sealing or compaction leaves.</summary>
    public IEnumerable<string> Leftovers(Manifest manifest) =>
        Leftovers([.. manifest.Segments.Select(segment => segment.Number)]);

    public IEnumerable<string> Leftovers(HashSet<long> segmentsInUse) =>
        from name in files.List(Path)
        let number = NumberOf(name)
        where number is null ? IsTemporary(name) || (name == UnfinishedName && !isDraft) : !segmentsInUse.Contains(number.Value)
        select PathOf(name);

    public void Delete(string filePath)
    {
        _deleted?.Enqueue(filePath);
        files.Delete(filePath);
    }

    /// <summary>Syncs a finished temporary file and gives it its name, durably.</summary>
    public void Publish(IFile temporary, string finalPath)
    {
        temporary.Sync();
        temporary.Dispose();
        files.Move(temporary.Path, finalPath);
        files.SyncFolder(Path);
    }

    /// <summary>Runs a clean-up whose failure does no harm.</summary>
    public static void BestEffort(Action cleanUp)
    {
        try
        {
            cleanUp();
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
        }
    }

    public static bool IsIndex(string[] names) =>
        names.Contains(ManifestName)
            || (!names.Contains(UnfinishedName) && Array.Exists(names, name => NumberOf(name, SegmentSuffix) is not null));

    public static bool IsIndexFile(string name) =>
        name == ManifestName || IsTemporary(name) || NumberOf(name) is not null;

    public static bool IsTemporary(string name) =>
        name == ManifestName + TemporarySuffix || NumberOf(name, BucketsSuffix + TemporarySuffix) is not null;

    private static string NameOf(long number, string suffix) => number.ToString("D6", CultureInfo.InvariantCulture) + suffix;

    private static long? NumberOf(string name, string suffix) =>
        name.EndsWith(suffix, StringComparison.Ordinal)
        && long.TryParse(name.AsSpan(0, name.Length - suffix.Length), NumberStyles.None, CultureInfo.InvariantCulture, out long number)
        && name == NameOf(number, suffix)
            ? number
            : null;

    private static long? NumberOf(string name) => NumberOf(name, SegmentSuffix) ?? NumberOf(name, BucketsSuffix);
}
