using System.Collections.Concurrent;

namespace LshIndex.Tool.Hosting;

/// <summary>A temporary file or folder, removed on disposal or when a signal ends the process.</summary>
internal sealed class Scratch : IDisposable
{
    private static readonly ConcurrentDictionary<string, bool> Live = new();

    private Scratch(string path)
    {
        Path = path;
        Live[path] = true;
    }

    public string Path { get; }

    /// <summary>A new folder among the system's temporary files, which only this user can read.</summary>
    public static Scratch CreateFolder(Session session)
    {
        if (!Directory.Exists(session.TempPath))
        {
            throw new ToolException($"There is no folder '{session.TempPath}' for temporary files. Set TMPDIR, or TMP on Windows, to one that exists.");
        }

        var scratch = new Scratch(System.IO.Path.Combine(session.TempPath, $"lshindex-{System.IO.Path.GetRandomFileName()}"));
        _ = OperatingSystem.IsWindows()
            ? Directory.CreateDirectory(scratch.Path)
            : Directory.CreateDirectory(scratch.Path, UnixFileMode.UserRead | UnixFileMode.UserWrite | UnixFileMode.UserExecute);
        return scratch;
    }

    /// <summary>An unused name from which something can be renamed to <paramref name="target"/>. Nothing is created.</summary>
    public static Scratch Beside(string target) =>
        new(System.IO.Path.Combine(System.IO.Path.GetDirectoryName(target)!, $".lshindex-{System.IO.Path.GetRandomFileName()}.tmp"));

    public static void RemoveAll()
    {
        foreach (string path in Live.Keys)
        {
            Remove(path);
        }
    }

    public void Dispose() => Remove(Path);

    private static void Remove(string path)
    {
        // After a signal, the verb may still be adding files to the folder.
        for (int tries = 0; tries < 3 && System.IO.Path.Exists(path); tries++)
        {
            try
            {
                if (Directory.Exists(path))
                {
                    Directory.Delete(path, recursive: true);
                }

                File.Delete(path);
            }
            catch (Exception e) when (e is IOException or UnauthorizedAccessException)
            {
                Thread.Sleep(20);
            }
        }

        Live.TryRemove(path, out _);
    }
}
