namespace LshIndex.Tool.Input;

/// <summary>The files that the paths on a command line stand for, in a fixed order.</summary>
internal sealed class InputList
{
    private static readonly EnumerationOptions EveryEntry = new() { AttributesToSkip = 0, IgnoreInaccessible = false };

    private readonly HashSet<string> _visited = new(Paths.Comparer);
    private readonly Queue<(string Path, string Key)> _linkedFolders = [];
    private readonly InputSettings _settings;
    private readonly Action<string> _onUnreadable;

    /// <param name="settings">The paths.</param>
    /// <param name="onUnreadable">Given the message for a folder that cannot be listed.</param>
    public InputList(InputSettings settings, Action<string> onUnreadable)
    {
        (_settings, _onUnreadable) = (settings, onUnreadable);
        if (settings.Paths.Count(path => path == "-") > 1)
        {
            throw new UsageException("Standard input (-) can be read only once.");
        }

        if (settings.ExcludedFolder is { } excluded)
        {
            _visited.Add(Paths.Real(excluded));
        }

        foreach (string path in settings.Paths)
        {
            Add(path);
        }
    }

    public List<InputFile> Files { get; } = [];

    public int HiddenEntries { get; private set; }

    public int BrokenLinks { get; private set; }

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
            Walk(path, _settings.Paths.Count > 1 && KeyOf(path) != "." ? KeyOf(path) + "/" : "");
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
                HiddenEntries++;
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
            BrokenLinks++;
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
