namespace LshIndex.Spaces;

/// <summary>
/// What format 1 can express. An index that needs no more is written in it, so that release 1.0 still opens it.
/// </summary>
internal static class FirstFormat
{
    private static readonly string[] Spaces =
        ["text", "set", "bag", "cosine", "euclidean", "manhattan", "hamming", "edit", "records"];

    private static readonly string[] Chosen =
    [
        "space", "threshold", "recall", "bands", "rows", "seed", "content",
        "shingle", "folding", "elements", "dimensions", "hyperplanes", "indel", "fields",
    ];

    private static readonly string[] Derived = ["bands", "rows", "hashes", "cutoff", "flips", "width", "short", "matrix"];

    public static bool HasSpace(string name) => Spaces.Contains(name);

    public static bool Holds(SpaceSettings settings) =>
        HasSpace(settings.Chosen["space"])
        && settings.Stored.All(setting => Chosen.Contains(setting.Key))
        && settings.Derived.Keys.All(Derived.Contains);
}
