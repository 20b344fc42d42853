using LshIndex;

namespace FolderSync;

/// <summary>Makes an index hold exactly the .txt files of a folder, each under its relative path.</summary>
internal sealed class FolderMirror(string folder, SimilarityIndex<string> index)
{
    private const long LargestFile = 16 << 20;

    private static readonly EnumerationOptions Walk = new()
    {
        RecurseSubdirectories = true,
        MatchCasing = MatchCasing.CaseInsensitive,
        AttributesToSkip = FileAttributes.Hidden | FileAttributes.System | FileAttributes.ReparsePoint,
    };

    /// <summary>Drops the files that are gone, and reads those that are new or may have changed.</summary>
    public void Update(Predicate<string> mayHaveChanged, CancellationToken cancellation)
    {
        Dictionary<string, string> files = Directory.EnumerateFiles(folder, "*.txt", Walk)
            .ToDictionary(path => Path.GetRelativePath(folder, path).Replace(Path.DirectorySeparatorChar, '/'));

        // Deletes go first, or a renamed file would be a duplicate of its old name.
        foreach (string key in index.Keys.Where(key => !files.ContainsKey(key)))
        {
            index.Delete(key);
            Say($"removed {key}");
        }

        foreach ((string key, string path) in files.OrderBy(file => file.Key, StringComparer.Ordinal))
        {
            cancellation.ThrowIfCancellationRequested();
            try
            {
                if (mayHaveChanged(path) || !index.Contains(key))
                {
                    Store(key, Read(path));
                }
            }
            catch (Exception error) when (error is (IOException and not IndexException) or UnauthorizedAccessException or ArgumentException)
            {
                // Its old text must not go on matching. The next update tries the file again.
                Forget(key);
                Say($"skipped {key}: {error.Message}");
            }
        }
    }

    private static string Read(string path) => new FileInfo(path).Length switch
    {
        // A named pipe has no length either, and opening it would block.
        0 => "",
        > LargestFile => throw new IOException("The file is larger than 16 MiB."),
        _ => File.ReadAllText(path),
    };

    // A file's name may hold escape codes.
    private static void Say(string line) => Console.WriteLine(string.Concat(line.Select(letter => char.IsControl(letter) ? '?' : letter)));

    private void Store(string key, string text)
    {
        bool known = index.TryGet(key, out string? stored);
        if (stored != text)
        {
            IReadOnlyList<Match> matches = index.Query(text, new QueryOptions { Top = 1, KeyFilter = other => other != key });
            index.Upsert(key, text);
            Say($"{(known ? "changed" : "added")} {key}{(matches is [Match best] ? $", duplicate of {best.Key} ({best.Score:F2})" : "")}");
        }
    }

    private void Forget(string key)
    {
        // Contains would refuse a path that is too long for a key.
        if (index.Keys.Contains(key))
        {
            index.Delete(key);
        }
    }
}
