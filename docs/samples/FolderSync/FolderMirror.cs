using System.Text;
using LshIndex;
using LshIndex.Documents;

namespace FolderSync;

/// <summary>Makes an index hold the documents of a folder, each under its relative path, but for those that duplicate another.</summary>
internal sealed class FolderMirror(string folder, SimilarityIndex<string> index)
{
    private const int LongestKey = 1024;

    private static readonly DocumentOptions Reading = new() { MaxTextBytes = 16 << 20 };

    private static readonly HashSet<string> Extensions =
        new([".txt", ".md", ".html", ".htm", ".pdf", ".docx", ".odt", ".rtf", ".eml"], StringComparer.OrdinalIgnoreCase);

    private static readonly EnumerationOptions Walk = new()
    {
        RecurseSubdirectories = true,
        AttributesToSkip = FileAttributes.Hidden | FileAttributes.System | FileAttributes.ReparsePoint,
    };

    // For each file that is left out, the one that it duplicates; and the stored files that this update has replaced or dropped.
    private readonly Dictionary<string, string> _originals = [];
    private readonly HashSet<string> _changed = [];

    /// <summary>Drops the files that are gone, and reads those that are new or may have changed.</summary>
    public void Update(Predicate<string> mayHaveChanged, CancellationToken cancellation)
    {
        Dictionary<string, string> files = Directory.EnumerateFiles(folder, "*", Walk)
            .Where(path => Extensions.Contains(Path.GetExtension(path)))
            .ToDictionary(path => Path.GetRelativePath(folder, path).Replace(Path.DirectorySeparatorChar, '/'));

        // Deletes go first, or a renamed file would be a duplicate of its old name.
        foreach (string key in index.Keys.Concat(_originals.Keys).Where(key => !files.ContainsKey(key)).ToList())
        {
            Forget(key);
            Say($"removed {key}");
        }

        HashSet<string> stored = [.. index.Keys];
        Offer(files.Where(file => mayHaveChanged(file.Value) || !(stored.Contains(file.Key) || _originals.ContainsKey(file.Key))), cancellation);

        // A copy may have become the only one of its text.
        Offer(files.Where(file => _originals.TryGetValue(file.Key, out string? original) && _changed.Contains(original)), cancellation);
        _changed.Clear();
    }

    // A named pipe has no length either, and opening it would block.
    private static string Read(string path, CancellationToken cancellation) =>
        new FileInfo(path).Length == 0 ? "" : DocumentText.ReadFile(path, Reading, cancellation).Text;

    // A file's name may hold escape codes.
    private static void Say(string line) => Console.WriteLine(string.Concat(line.Select(letter => char.IsControl(letter) ? '?' : letter)));

    private void Offer(IEnumerable<KeyValuePair<string, string>> files, CancellationToken cancellation)
    {
        foreach ((string key, string path) in files.OrderBy(file => file.Key, StringComparer.Ordinal))
        {
            cancellation.ThrowIfCancellationRequested();
            try
            {
                Store(key, Read(path, cancellation));
            }
            catch (Exception error) when (error is (IOException and not IndexException) or UnauthorizedAccessException or ArgumentException)
            {
                // Its old text must not go on matching. The next update tries the file again.
                Forget(key);
                Say($"skipped {key}: {error.Message}");
            }
        }
    }

    private void Store(string key, string text)
    {
        if (index.TryGet(key, out string? stored) && stored == text)
        {
            return;
        }

        // One atomic step, in which an edited file is no duplicate of its own last version.
        AddResult result = index.UpsertIfUnique(key, text);
        if (result.DuplicateOf is string original)
        {
            Forget(key);
            _originals[key] = original;
            Say($"left out {key}, duplicate of {original} ({result.Score:F2})");
            return;
        }

        _originals.Remove(key);
        if (result.Replaced)
        {
            _changed.Add(key);
        }

        Say($"{(result.Replaced ? "changed" : "added")} {key}");
    }

    private void Forget(string key)
    {
        _originals.Remove(key);

        // Delete would refuse a path that is too long for a key.
        if (Encoding.UTF8.GetByteCount(key) <= LongestKey && index.Delete(key))
        {
            _changed.Add(key);
        }
    }
}
