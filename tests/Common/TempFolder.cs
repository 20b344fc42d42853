namespace LshIndex.Testing;

/// <summary>A scratch folder that is deleted on disposal.</summary>
internal sealed class TempFolder : IDisposable
{
    public string Root { get; } = Directory.CreateTempSubdirectory("lshindex-test-").FullName;

    /// <summary>The path of an entry in the folder. Nothing is created.</summary>
    public string this[string name] => Path.Combine(Root, name);

    public void Dispose() => Directory.Delete(Root, recursive: true);
}
