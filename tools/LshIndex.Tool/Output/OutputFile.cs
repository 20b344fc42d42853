using LshIndex.Tool.Hosting;
using LshIndex.Tool.Input;

namespace LshIndex.Tool.Output;

/// <summary>Files that a flag names for output: checked before the work, and written whole or not at all.</summary>
internal static class OutputFile
{
    /// <summary>Refuses a path that is an input or has no folder to go in.</summary>
    public static void Check(string flag, string path, IEnumerable<InputFile> inputs)
    {
        if (path == "")
        {
            throw new UsageException($"{flag} needs a path.");
        }

        string real = Paths.Real(path);

        // Where /dev/stdin exists, it leads to the file that the shell redirected.
        if (File.Exists(real) && inputs.Any(input => Paths.Comparer.Equals(real, Paths.Real(input.IsStandardInput ? "/dev/stdin" : input.Path))))
        {
            throw new UsageException($"{flag} would write over the input '{path}'. Name another file.");
        }

        if (Path.GetDirectoryName(real) is { } folder && !Directory.Exists(folder) && !File.Exists(path))
        {
            throw new ToolException($"There is no folder '{folder}' for {flag} to write in.");
        }
    }

    public static void CheckIsNoFolder(string flag, string path)
    {
        if (Directory.Exists(path))
        {
            throw new UsageException($"{flag} needs the name of a file, and '{path}' is a folder.");
        }
    }

    public static void Write(string path, Session session, Action<Stream> write)
    {
        string target = Paths.Real(path);

        // Renaming would replace a device or a pipe. They cannot be told from an empty file, which has nothing to lose.
        bool isInPlace = File.Exists(path) && new FileInfo(target) is not { Exists: true, Length: > 0 };
        using Scratch scratch = isInPlace ? Scratch.CreateFolder(session) : Scratch.Beside(target);
        using (var temporary = new FileStream(isInPlace ? Path.Combine(scratch.Path, "output") : scratch.Path, FileMode.CreateNew, FileAccess.ReadWrite, FileShare.None, 64 << 10))
        {
            if (!OperatingSystem.IsWindows() && !isInPlace && File.Exists(target))
            {
                File.SetUnixFileMode(temporary.SafeFileHandle, File.GetUnixFileMode(target));
            }

            write(temporary);
            if (isInPlace)
            {
                using var destination = new FileStream(path, FileMode.Open, FileAccess.Write, FileShare.ReadWrite);
                temporary.Position = 0;
                temporary.CopyTo(destination);
                return;
            }

            temporary.Flush(flushToDisk: true);
        }

        File.Move(scratch.Path, target, overwrite: true);
    }
}
