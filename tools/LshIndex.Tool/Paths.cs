namespace LshIndex.Tool;

/// <summary>Tells whether two paths lead to the same place.</summary>
internal static class Paths
{
    private const int MostLinks = 64;

    public static StringComparer Comparer { get; } = OperatingSystem.IsLinux() ? StringComparer.Ordinal : StringComparer.OrdinalIgnoreCase;

    public static bool AreSame(string a, string b) => Comparer.Equals(Real(a), Real(b));

    /// <summary>The last part of a path, even of one such as "." or "docs/".</summary>
    public static string NameOf(string path) => Path.GetFileName(Path.TrimEndingDirectorySeparator(Path.GetFullPath(path)));

    public static bool IsInside(string path, string folder) =>
        Path.GetDirectoryName(Real(path)) is { } parent && (AreSame(parent, folder) || IsInside(parent, folder));

    /// <summary>The full path with every link on the way followed. It need not exist.</summary>
    public static string Real(string path)
    {
        int linksLeft = MostLinks;
        return Follow(Path.GetFullPath(path), ref linksLeft);
    }

    private static string Follow(string path, ref int linksLeft)
    {
        path = Path.TrimEndingDirectorySeparator(path);
        if (Path.GetDirectoryName(path) is not { } parent)
        {
            return path;
        }

        parent = Follow(parent, ref linksLeft);
        path = Path.GetFullPath(Path.Join(parent, Path.GetFileName(path)));
        return new FileInfo(path).LinkTarget is { } target && linksLeft-- > 0 ? Follow(Path.Combine(parent, target), ref linksLeft) : path;
    }
}
