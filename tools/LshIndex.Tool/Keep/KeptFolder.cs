using LshIndex.Tool.Hosting;
using LshIndex.Tool.Input;
using LshIndex.Tool.Input.Bytes;

namespace LshIndex.Tool.Keep;

/// <summary>
/// Copies files into a new folder, less the duplicates. A file that was not compared is no duplicate, and is copied too.
/// </summary>
/// <param name="root">The new folder.</param>
/// <param name="isDropped">Given an item's ordinal.</param>
/// <param name="writeRest">Writes a file of records less those that are dropped.</param>
/// <param name="session">Told of what could not be copied.</param>
internal sealed class KeptFolder(string root, Func<long, bool> isDropped, Action<ReadFile, Stream> writeRest, Session session)
{
    /// <summary>The files copied without having been compared.</summary>
    public int Uncompared { get; private set; }

    public void Add(InputFile file, ReadFile? read)
    {
        session.Cancellation.ThrowIfCancellationRequested();
        bool losesItems = read?.Extents.Exists(extent => extent.Ordinal >= 0 && isDropped(extent.Ordinal)) == true;
        if (read is null || read.Extents.Count == 0)
        {
            AddUncompared(read?.RereadPath ?? file.Path, file.Key);
        }
        else if (!losesItems)
        {
            Create(file.Key, read.RereadPath, output => Copy(read, output));
        }
        else if (read.Layout.Format != InputFormat.Text)
        {
            Create(file.Key, read.RereadPath, output => writeRest(read, output));
        }
    }

    /// <summary>Copies a file, or a folder with all that it holds. A link to a folder is not followed.</summary>
    public void AddUncompared(string path, string key)
    {
        try
        {
            FileSystemInfo entry = Directory.Exists(path) ? new DirectoryInfo(path) : new FileInfo(path);
            var target = new FileInfo(Paths.Real(path));
            if (entry is DirectoryInfo { LinkTarget: null } folder)
            {
                foreach (FileSystemInfo inner in folder.GetFileSystemInfos().Where(inner => !Paths.AreSame(inner.FullName, root)))
                {
                    session.Cancellation.ThrowIfCancellationRequested();
                    AddUncompared(inner.FullName, $"{key}/{inner.Name}");
                }

                return;
            }

            if (target is not { Exists: true, LinkTarget: null })
            {
                throw new FileNotFoundException("It is a link that leads to no file.");
            }

            // A file without length may be a pipe, and opening that could wait for ever.
            using Stream source = target.Length == 0
                ? Stream.Null
                : new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite);
            Create(key, path, source.CopyTo);
            Uncompared++;
        }
        catch (Exception e) when (e is UnauthorizedAccessException or FileNotFoundException or DirectoryNotFoundException)
        {
            session.Messages.Say($"warning: {path} could not be copied: {e.Message}");
        }
    }

    // A key may be a full path or climb with "..", and must still land inside the folder.
    private static string RelativePath(string key) =>
        string.Join('/', key[(Path.GetPathRoot(key)?.Length ?? 0)..].Split('/').Where(part => part is not ("" or "." or "..")));

    private void Copy(ReadFile file, Stream output)
    {
        using Content? content = file.File is { IsInFolder: true, Length: 0 }
            ? null
            : KeptRecords.Reopen(file, session.Cancellation);
        content?.Window.CopyUpTo(long.MaxValue, output);
    }

    private void Create(string key, string original, Action<Stream> write)
    {
        string copy = Path.Combine(root, RelativePath(key));
        if (File.Exists(copy))
        {
            throw new ToolException(
                $"Two files would both be kept as '{RelativePath(key)}'. Run dedup from a folder that holds them both.");
        }

        Directory.CreateDirectory(Path.GetDirectoryName(copy)!);
        using (FileStream output = File.Create(copy))
        {
            write(output);
        }

        if (!OperatingSystem.IsWindows())
        {
            File.SetUnixFileMode(copy, File.GetUnixFileMode(original));
        }

        File.SetLastWriteTimeUtc(copy, File.GetLastWriteTimeUtc(original));
    }
}
