namespace LshIndex.Benchmarks.Measuring;

/// <summary>A new folder that is deleted on disposal.</summary>
internal sealed class ScratchFolder(string? parent = null) : IDisposable
{
    public string Root { get; } = Directory.CreateDirectory(Path.Combine(parent ?? Path.GetTempPath(), $"lshindex-bench-{Guid.NewGuid():N}")).FullName;

    public string this[string name] => Path.Combine(Root, name);

    public static long BytesIn(string folder, string pattern = "*") => new DirectoryInfo(folder).EnumerateFiles(pattern).Sum(file => file.Length);

    public void Dispose()
    {
        if (Directory.Exists(Root))
        {
            Directory.Delete(Root, recursive: true);
        }
    }
}
