using System.IO.Compression;
using LshIndex.Tool.Hosting;
using LshIndex.Tool.Input;
using LshIndex.Tool.Input.Bytes;
using LshIndex.Tool.Output;

namespace LshIndex.Tool.Keep;

/// <summary>Where <c>--keep</c> writes: a file for records, standard output, or a folder for items that are whole files.</summary>
internal sealed class KeepTarget
{
    private readonly string _path;
    private readonly Session _session;
    private readonly bool _isOneFile;

    public KeepTarget(string path, InputSettings settings, IReadOnlyList<InputFile> inputs, Session session)
    {
        (_path, _session) = (path, session);
        _isOneFile = inputs is [{ IsInFolder: false }];
        if (IsStandardOutput)
        {
            return;
        }

        OutputFile.Check("--keep", path, inputs);
        if (settings.Paths.Any(input => Directory.Exists(input) && Paths.AreSame(input, path)))
        {
            throw new UsageException($"--keep would write over the input '{path}'. Name another folder.");
        }

        if (Directory.Exists(path) && Directory.EnumerateFileSystemEntries(path).Any())
        {
            throw new UsageException($"--keep will not write into '{path}', a folder that is not empty.");
        }
    }

    public bool IsStandardOutput => _path == "-";

    public string Name => IsStandardOutput ? "standard output" : _path;

    private static ReadOnlySpan<byte> EmptyGzip => [0x1F, 0x8B, 8, 0, 0, 0, 0, 0, 0, 3, 3, 0, 0, 0, 0, 0, 0, 0, 0, 0];

    /// <summary>Refuses inputs that cannot be written here. Called as each is opened, so that the refusal comes early.</summary>
    public void Check(IReadOnlyList<ReadFile> files)
    {
        KeptRecords.CheckAlike([files[0], files[^1]]);
        if (!AreDocuments(files))
        {
            OutputFile.CheckIsNoFolder("--keep", _path);
        }
        else if (_isOneFile)
        {
            throw new UsageException($"{files[0].File.Name} is one item, so there is nothing for --keep to leave out. To make each line an item, give --lines.");
        }
        else if (IsStandardOutput || File.Exists(_path))
        {
            throw new UsageException("Each item is a whole file, so --keep needs the name of a new folder.");
        }
    }

    public void Write(IReadOnlyList<ReadFile> files, Func<long, bool> isDropped)
    {
        KeptRecords.CheckAlike(files);
        var records = new KeptRecords(files, isDropped, _session.Cancellation);
        if (IsStandardOutput)
        {
            records.Write(_session.Output);
        }
        else if (AreDocuments(files))
        {
            CopyDocuments(files.Where(file => file.Extents.Exists(extent => extent.Ordinal < 0 || !isDropped(extent.Ordinal))));
        }
        else
        {
            OutputFile.Write(_path, _session, _path.EndsWith(".gz", StringComparison.OrdinalIgnoreCase) ? stream => WriteZipped(records, stream) : records.Write);
        }
    }

    private static void WriteZipped(KeptRecords records, Stream file)
    {
        using (var zip = new GZipStream(file, CompressionLevel.Optimal, leaveOpen: true))
        {
            records.Write(zip);
        }

        // Given no bytes, GZipStream leaves out the end of the format. This is a whole gzip file of nothing.
        if (file.Length < EmptyGzip.Length)
        {
            file.SetLength(0);
            file.Write(EmptyGzip);
        }
    }

    private static bool AreDocuments(IReadOnlyList<ReadFile> files) => files.Count == 0 || files[0].Layout.Format == InputFormat.Text;

    // A key may be a full path or climb with "..", and must still land inside the folder.
    private static string RelativePath(string key) =>
        string.Join('/', key[(Path.GetPathRoot(key)?.Length ?? 0)..].Split('/').Where(part => part is not ("" or "." or "..")));

    private void CopyDocuments(IEnumerable<ReadFile> files)
    {
        string target = Paths.Real(_path);
        using Scratch scratch = Scratch.Beside(target);
        Directory.CreateDirectory(scratch.Path);
        foreach (ReadFile file in files)
        {
            _session.Cancellation.ThrowIfCancellationRequested();
            string copy = Path.Combine(scratch.Path, RelativePath(file.File.Key));
            if (File.Exists(copy))
            {
                throw new ToolException($"Two files would both be kept as '{RelativePath(file.File.Key)}'. Run dedup from a folder that holds them both.");
            }

            Directory.CreateDirectory(Path.GetDirectoryName(copy)!);
            using (FileStream output = File.Create(copy))
            {
                // A file without length may be a pipe, which was never opened.
                using Content? content = file.File is { IsInFolder: true, Length: 0 } ? null : KeptRecords.Reopen(file, _session.Cancellation);
                content?.Window.CopyUpTo(long.MaxValue, output);
            }

            if (!OperatingSystem.IsWindows())
            {
                File.SetUnixFileMode(copy, File.GetUnixFileMode(file.RereadPath));
            }

            File.SetLastWriteTimeUtc(copy, File.GetLastWriteTimeUtc(file.RereadPath));
        }

        if (Directory.Exists(target))
        {
            Directory.Delete(target);
        }

        Directory.Move(scratch.Path, target);
    }
}
