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
    private readonly Intake _intake;
    private bool _isFolder;

    public KeepTarget(string path, InputSettings settings, Intake intake, Session session)
    {
        (_path, _intake, _session) = (path, intake, session);
        if (IsStandardOutput)
        {
            return;
        }

        OutputFile.Check("--keep", path, intake.Files);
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

    // Before any compression.
    private string Extension => new InputFile(_path, "", IsInFolder: false, Length: 0).Extension;

    /// <summary>Refuses inputs that cannot be written here. Called as each is opened, so that the refusal comes early.</summary>
    public void Check(IReadOnlyList<ReadFile> files)
    {
        ReadFile[] ends = [files[0], files[^1]];
        _isFolder |= Array.Exists(ends, NeedsFolder);
        if (!_isFolder
            || !Array.TrueForAll(ends, file => file.Layout.Format is InputFormat.Text or InputFormat.Mbox or InputFormat.Parquet))
        {
            KeptRecords.CheckAlike(ends);
        }

        if (!_isFolder)
        {
            OutputFile.CheckIsNoFolder("--keep", _path);
            CheckExtension(files[^1]);
        }
        else if (_intake.Files is [{ IsInFolder: false } only])
        {
            throw new UsageException(
                $"{only.Name} is one item, so there is nothing for --keep to leave out. To make each line an item, "
                + "give --lines.");
        }
        else if (IsStandardOutput || File.Exists(_path))
        {
            throw new UsageException("Each item is a whole file, so --keep needs the name of a new folder.");
        }
    }

    public void Write(IReadOnlyList<ReadFile> files, Func<long, bool> isDropped)
    {
        if (files.Count > 0)
        {
            Check(files);
        }

        if (_isFolder || (files.Count == 0 && !IsStandardOutput))
        {
            WriteFolder(files, isDropped);
            return;
        }

        KeptRecords.CheckAlike(files);
        if (IsStandardOutput)
        {
            WriteRecords(files, isDropped, _session.Output);
        }
        else
        {
            OutputFile.Write(_path, _session, stream => WritePacked(files, isDropped, stream, _path));
        }

        int left = _intake.Files.Count - files.Count;
        if (left > 0)
        {
            _session.Messages.Say(
                "warning: --keep writes one file of records, "
                + $"which lacks the {Wording.Count(left, "file")} that could not be read.");
        }
    }

    private static void WriteZipped(Action<Stream> write, Stream file)
    {
        using (var zip = new GZipStream(file, CompressionLevel.Optimal, leaveOpen: true))
        {
            write(zip);
        }

        // Given no bytes, GZipStream leaves out the end of the format. This is a whole gzip file of nothing.
        if (file.Length < EmptyGzip.Length)
        {
            file.SetLength(0);
            file.Write(EmptyGzip);
        }
    }

    // Spark would refuse a file that no longer fits its checksum or the summary of the footers.
    private static bool DescribesParquetBytes(InputFile file) =>
        file.Extension == ".crc" || Path.GetFileName(file.Path) == "_metadata";

    // Mailboxes and Parquet files in a folder keep their places, unless the name asks for one file.
    private bool NeedsFolder(ReadFile file) => file.Layout.Format switch
    {
        InputFormat.Text => true,
        InputFormat.Mbox => file.File.IsInFolder && !IsStandardOutput && Extension != ".mbox",
        InputFormat.Parquet => file.File.IsInFolder && !IsStandardOutput && Extension is not (".parquet" or ".csv"),
        _ => false,
    };

    private void CheckExtension(ReadFile file)
    {
        bool isRefused = file.Layout.Format switch
        {
            InputFormat.Xlsx => !IsStandardOutput && Extension != ".csv",
            InputFormat.Parquet => Extension is ".xlsx" or ".xls" or ".json" or ".jsonl" or ".tsv",
            _ => false,
        };
        if (isRefused)
        {
            string what = file.Layout.Format == InputFormat.Xlsx ? "write a workbook back" : $"write Parquet as {Extension}";
            throw new UsageException(
                $"--keep cannot {what}. It can write the kept rows as CSV: give --keep {Path.ChangeExtension(_path, ".csv")}.");
        }
    }

    private void WritePacked(IReadOnlyList<ReadFile> files, Func<long, bool> isDropped, Stream file, string name)
    {
        switch (Path.GetExtension(name).ToLowerInvariant())
        {
            case ".gz":
                WriteZipped(zip => WriteRecords(files, isDropped, zip), file);
                break;
            case ".zst" or ".zstd":
                using (Stream packed = Zstandard.Pack(file))
                {
                    WriteRecords(files, isDropped, packed);
                }

                break;
            default:
                WriteRecords(files, isDropped, file);
                break;
        }
    }

    private void WriteRecords(IReadOnlyList<ReadFile> files, Func<long, bool> isDropped, Stream output)
    {
        InputFormat? format = KeptRecords.Filled(files).FirstOrDefault()?.Layout.Format;
        if (format == InputFormat.Parquet && (_isFolder || Extension != ".csv"))
        {
            new KeptTables(files, isDropped, _session).WriteParquet(output);
        }
        else if (format is InputFormat.Parquet or InputFormat.Xlsx)
        {
            new KeptTables(files, isDropped, _session).WriteCsv(output);
        }
        else
        {
            new KeptRecords(files, isDropped, _session.Cancellation).Write(output);
        }
    }

    private void WriteFolder(IReadOnlyList<ReadFile> files, Func<long, bool> isDropped)
    {
        string target = Paths.Real(_path);
        using Scratch scratch = Scratch.Beside(target);
        Directory.CreateDirectory(scratch.Path);
        var folder = new KeptFolder(
            scratch.Path, isDropped, (file, output) => WritePacked([file], isDropped, output, file.File.Path), _session);
        var read = files.ToDictionary<ReadFile, InputFile>(file => file.File, ReferenceEqualityComparer.Instance);
        bool rewritesParquet = _intake.Files.Any(file => file.IsInDataSet);
        foreach (InputFile file in _intake.Files.Concat(
            _intake.PassedOver.Where(file => !(rewritesParquet && DescribesParquetBytes(file)))))
        {
            folder.Add(file, read.GetValueOrDefault(file));
        }

        if (Directory.Exists(target))
        {
            Directory.Delete(target);
        }

        Directory.Move(scratch.Path, target);
        if (folder.Uncompared > 0)
        {
            _session.Messages.Say(
                $"Copied {Wording.Count(folder.Uncompared, "file")} that could not be compared to {_path} too.");
        }
    }
}
