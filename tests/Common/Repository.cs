namespace LshIndex.Testing;

/// <summary>Finds the checkout, and the real data sets that may lie beside it.</summary>
internal static class Repository
{
    public static string Root { get; } = FindRoot();

    /// <summary>The path of a real data file. Skips the calling [SkippableFact] or [SkippableTheory] when it is absent.</summary>
    public static string RealData(string name)
    {
        string folder = Environment.GetEnvironmentVariable("LSHINDEX_DATA") ?? Path.Combine(Root, "..", "shared", "data");
        string path = Path.GetFullPath(Path.Combine(folder, name));
        Skip.IfNot(File.Exists(path), $"The data set {name} is absent. Set LSHINDEX_DATA to the folder that holds it.");
        return path;
    }

    private static string FindRoot()
    {
        var folder = new DirectoryInfo(AppContext.BaseDirectory);
        while (!File.Exists(Path.Combine(folder.FullName, "LshIndex.sln")))
        {
            folder = folder.Parent ?? throw new InvalidOperationException("The tests must run inside the checkout.");
        }

        return folder.FullName;
    }
}
