using System.IO.Enumeration;

namespace LshIndex.Tool.Input;

/// <summary>Expands <c>*</c> and <c>?</c> as a Unix shell does. Those of Windows leave that to each program.</summary>
internal static class Wildcards
{
    /// <summary>
    /// The paths that match, in ordinal order. A path that exists as typed, or has no wildcard, stands for itself.
    /// </summary>
    public static IEnumerable<string> Expand(string pattern)
    {
        if (!HasWildcard(pattern) || Path.Exists(pattern))
        {
            return [pattern];
        }

        string[] matches = [.. Matches(Path.TrimEndingDirectorySeparator(pattern)).Order(StringComparer.Ordinal)];
        return matches.Length > 0 ? matches : throw new ToolException($"There is no file or folder that matches '{pattern}'.");
    }

    // The root of a long path on Windows is \\?\.
    private static bool HasWildcard(string path) => path.AsSpan(Path.GetPathRoot(path.AsSpan()).Length).ContainsAny('*', '?');

    private static IEnumerable<string> Matches(string pattern)
    {
        (string parent, string name) = (Path.GetDirectoryName(pattern) ?? "", Path.GetFileName(pattern));
        IEnumerable<string> folders = HasWildcard(parent) ? Matches(parent) : [parent];
        return folders.Where(folder => folder == "" || Directory.Exists(folder))
            .SelectMany(folder => NamesIn(folder, name).Select(match => Path.Join(folder, match)))
            .Where(Path.Exists);
    }

    private static IEnumerable<string> NamesIn(string folder, string pattern) => !HasWildcard(pattern)
        ? [pattern]
        : new DirectoryInfo(folder == "" ? "." : folder).EnumerateFileSystemInfos().Select(entry => entry.Name).Where(name =>
            (name[0] != '.' || pattern[0] == '.')
                && FileSystemName.MatchesSimpleExpression(pattern, name, ignoreCase: !OperatingSystem.IsLinux()));
}
