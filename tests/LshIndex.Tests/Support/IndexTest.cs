namespace LshIndex.Tests;

/// <summary>Gives each test a folder, and ends it by verifying every index that it left there.</summary>
public abstract class IndexTest : IDisposable
{
    /// <summary>A few dozen short texts a segment, and no background compaction.</summary>
    protected static readonly IndexOptions SmallSegments = new() { SegmentSize = 16 << 10, AutoCompact = false, Durability = Durability.Relaxed };

    protected static readonly IndexOptions Relaxed = new() { Durability = Durability.Relaxed };

    private readonly TempFolder _folder = new();

    protected string IndexPath => PathOf("index.lsh");

    /// <summary>Set by a test that damages an index on purpose.</summary>
    protected bool LeavesDamage { get; set; }

    public void Dispose()
    {
        GC.SuppressFinalize(this);
        using (_folder)
        {
            foreach (string index in Directory.GetDirectories(_folder.Root).Where(path => !LeavesDamage && SimilarityIndex.Exists(path)))
            {
                Assert.Empty(SimilarityIndex.Verify(index).Problems);
            }
        }
    }

    protected string PathOf(string name) => _folder[name];

    protected SimilarityIndex<string> NewTextIndex(IndexOptions? options = null, double threshold = 0.8) => SimilarityIndex.Create(IndexPath, Space.Text(threshold), options);

    /// <summary>Writes a few items at a time: a segment ends only between commits.</summary>
    protected static void Fill<T>(SimilarityIndex<T> index, IEnumerable<KeyValuePair<string, T>> items, int itemsACommit = 10)
    {
        foreach (KeyValuePair<string, T>[] chunk in items.Chunk(itemsACommit))
        {
            var batch = new WriteBatch<T>();
            Array.ForEach(chunk, item => batch.Upsert(item.Key, item.Value));
            index.Write(batch);
        }
    }

    protected static long SizeOf(string folder) => new DirectoryInfo(folder).GetFiles().Sum(file => file.Length);

    /// <summary>Each file's bytes by name, but for the lock, which is empty and may be held.</summary>
    protected static Dictionary<string, byte[]> FilesOf(string folder) =>
        Directory.GetFiles(folder).Where(path => !path.EndsWith("write.lock", StringComparison.Ordinal)).ToDictionary(path => Path.GetFileName(path), ReadShared);

    protected static void WriteFiles(string folder, Dictionary<string, byte[]> files)
    {
        Directory.CreateDirectory(folder);
        Array.ForEach(Directory.GetFiles(folder), File.Delete);
        foreach ((string name, byte[] bytes) in files)
        {
            File.WriteAllBytes(Path.Combine(folder, name), bytes);
        }
    }

    private static byte[] ReadShared(string path)
    {
        using var file = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete);
        var bytes = new MemoryStream();
        file.CopyTo(bytes);
        return bytes.ToArray();
    }
}

/// <summary>Reports on the calling thread, unlike <see cref="Progress{T}"/>.</summary>
internal sealed class InlineProgress(Action<IndexProgress> report) : IProgress<IndexProgress>
{
    public void Report(IndexProgress value) => report(value);
}
