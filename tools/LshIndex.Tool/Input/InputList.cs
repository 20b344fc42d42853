using LshIndex.Tool.Input.Skipping;

namespace LshIndex.Tool.Input;

/// <summary>The files that the paths on a command line stand for, in a fixed order.</summary>
internal sealed class InputList
{
    private static readonly EnumerationOptions EveryEntry = new() { AttributesToSkip = 0, IgnoreInaccessible = false };

    private readonly HashSet<string> _visited = new(Paths.Comparer);
    private readonly Queue<(string Path, string Key)> _linkedFolders = [];
    private readonly string[] _paths;
    private readonly Action<string> _onUnreadable;

    /// <param name="settings">The paths.</param>
    /// <param name="onUnreadable">Given the message for a folder that cannot be listed.</param>
    public InputList(InputSettings settings, Action<string> onUnreadable)
    {
        (_paths, _onUnreadable) = ([.. settings.Paths.SelectMany(Wildcards.Expand)], onUnreadable);
        if (settings.Paths.Count(path => path == "-") > 1)
        {
            throw new UsageException("Standard input (-) can be read only once.");
        }

        if (settings.ExcludedFolder is { } excluded)
        {
            _visited.Add(Paths.Real(excluded));
        }

        foreach (string path in _paths)
        {
            int before = Files.Count;
            Add(path);
            if (settings.Format is null or InputFormat.Parquet)
            {
                RecogniseDataSet(before);
            }
        }
    }

    public List<InputFile> Files { get; } = [];

    /// <summary>What folders hold that is not even opened. A hidden folder counts as one file.</summary>
    public List<(InputFile File, SkipReason Reason)> PassedOver { get; } = [];

    // What Spark and the data set hubs put beside their Parquet files.
    private static bool IsCompanion(InputFile file) =>
        Path.GetFileName(file.Path).ToUpperInvariant() is var name
        && (name.StartsWith('_') || name.StartsWith("README", StringComparison.Ordinal)
            || name.StartsWith("LICEN", StringComparison.Ordinal)
            || name.StartsWith("DATASET_", StringComparison.Ordinal) || name.EndsWith(".CRC", StringComparison.Ordinal));

    private static string KeyOf(string path)
    {
        string key = Path.TrimEndingDirectorySeparator(path).Replace(Path.DirectorySeparatorChar, '/');
        return key.StartsWith("./", StringComparison.Ordinal) ? key[2..] : key;
    }

    private static FileInfo Target(FileInfo file) => file.LinkTarget is null ? file : new FileInfo(Paths.Real(file.FullName));

    private void Add(string path)
    {
        if (path == "-")
        {
            Files.Add(new InputFile(path, "stdin", IsInFolder: false, Length: 0));
        }
        else if (Directory.Exists(path))
        {
            if (SimilarityIndex.Exists(path))
            {
                throw new ToolException($"'{path}' is an index, not an input. Read it with clusters, pairs or export.");
            }

            // Two folders may hold the same relative path, so beside other inputs a folder's name is part of its keys.
            Walk(path, _paths.Length > 1 && KeyOf(path) != "." ? KeyOf(path) + "/" : "");
            while (_linkedFolders.TryDequeue(out (string Path, string Key) linked))
            {
                Walk(linked.Path, linked.Key);
            }
        }
        else if (File.Exists(path))
        {
            Files.Add(new InputFile(path, KeyOf(path), IsInFolder: false, Target(new FileInfo(path)) is { Exists: true } file ? file.Length : 0));
        }
        else
        {
            throw new ToolException($"There is no file or folder '{path}'.");
        }
    }

    /// <summary>Takes the files from <paramref name="start"/> on for one table, if they are a folder of Parquet files.</summary>
    private void RecogniseDataSet(int start)
    {
        if (Files.FindIndex(start, file => file.IsInFolder && file.FormatByName == InputFormat.Parquet) < 0)
        {
            return;
        }

        List<InputFile> files = Files[start..];
        ILookup<bool, InputFile> isParquet = files.ToLookup(file => file.FormatByName == InputFormat.Parquet);
        if (isParquet[false].All(IsCompanion))
        {
            Files.RemoveRange(start, files.Count);
            Files.AddRange(isParquet[true].Select(file => file with { IsInDataSet = true }));
            PassedOver.AddRange(isParquet[false].Select(file => (file, SkipReason.Of("companion file"))));
        }
    }

    private void Walk(string folder, string keyPrefix)
    {
        if (!_visited.Add(Paths.Real(folder)))
        {
            return;
        }

        foreach (FileSystemInfo entry in List(folder))
        {
            (string path, string key) = (Path.Join(folder, entry.Name), keyPrefix + entry.Name);
            if (entry.Name.StartsWith('.'))
            {
                PassedOver.Add((new InputFile(path, key, IsInFolder: true, Length: 0), SkipReason.Hidden));
            }
            else if (entry is FileInfo file)
            {
                AddFound(path, key, Target(file));
            }
            else if (entry.LinkTarget is null)
            {
                Walk(path, key + "/");
            }
            else
            {
                // Last, so that a folder with both a real name and a linked one is keyed by the real one.
                _linkedFolders.Enqueue((path, key + "/"));
            }
        }
    }

    private void AddFound(string path, string key, FileInfo target)
    {
        if (target.Exists && target.LinkTarget is null)
        {
            Files.Add(new InputFile(path, key, IsInFolder: true, target.Length));
        }
        else
        {
            PassedOver.Add((new InputFile(path, key, IsInFolder: true, Length: 0), SkipReason.BrokenLink));
        }
    }

    private FileSystemInfo[] List(string folder)
    {
        try
        {
            FileSystemInfo[] entries = new DirectoryInfo(folder).GetFileSystemInfos("*", EveryEntry);
            Array.Sort(entries, (a, b) => string.CompareOrdinal(a.Name, b.Name));
            return entries;
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException)
        {
            _onUnreadable($"{folder}: {e.Message}");
            return [];
        }
    }
}
