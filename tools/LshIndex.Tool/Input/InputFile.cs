using System.Text;
using LshIndex.Tool.Input.Bytes;

namespace LshIndex.Tool.Input;

/// <summary>A file or pipe to read.</summary>
/// <param name="Path">Where it is; <c>-</c> for standard input.</param>
/// <param name="Key">Its key if it is one item, and what tells its numbered records from another file's.</param>
/// <param name="IsInFolder">Whether it was found in a folder, rather than named.</param>
/// <param name="Length">Its size. Zero for pipes and devices too.</param>
internal sealed record InputFile(string Path, string Key, bool IsInFolder, long Length)
{
    public bool IsStandardInput => Path == "-";

    /// <summary>What messages call it.</summary>
    public string Name => IsStandardInput ? "standard input" : Path;

    /// <summary>Whether it is one of the Parquet files that make up a folder.</summary>
    public bool IsInDataSet { get; init; }

    /// <summary>In lower case, and before any that names a compression.</summary>
    public string Extension => System.IO.Path.GetExtension(Path).ToLowerInvariant() switch
    {
        ".gz" or ".zst" or ".zstd" =>
            System.IO.Path.GetExtension(System.IO.Path.GetFileNameWithoutExtension(Path)).ToLowerInvariant(),
        string extension => extension,
    };

    /// <summary>The format that the extension names. Documents are left to <see cref="Formats.Detect"/>.</summary>
    public InputFormat? FormatByName => Extension switch
    {
        ".jsonl" or ".ndjson" or ".jsonlines" => InputFormat.Jsonl,
        ".json" => InputFormat.Json,
        ".csv" => InputFormat.Csv,
        ".tsv" or ".tab" => InputFormat.Tsv,
        ".txt" or ".text" or ".md" => InputFormat.Text,
        ".html" or ".htm" or ".xhtml" => InputFormat.Html,
        ".fvecs" => InputFormat.Fvecs,
        ".npy" => InputFormat.Npy,
        ".xlsx" or ".xlsm" or ".xls" => InputFormat.Xlsx,
        ".parquet" or ".pq" => InputFormat.Parquet,
        _ => null,
    };
}

/// <summary>Where a record lies in its file's <see cref="Content"/>. In a workbook or Parquet, the start is its row.</summary>
/// <param name="Start">Its first byte.</param>
/// <param name="End">The byte after its last, line end included.</param>
/// <param name="Ordinal">Its place among all the items read, from 0; -1 for a bad record.</param>
internal readonly record struct Extent(long Start, long End, long Ordinal);

/// <summary>How a file's records are framed: what a copy of some of them must reproduce.</summary>
/// <param name="Format">CSV stands for TSV too, JSON means an array, and text any document.</param>
/// <param name="Shape">Equal in two files whose records can follow each other: their columns, or the type of their vectors.</param>
internal sealed record Layout(InputFormat Format, string Shape = "")
{
    /// <summary>The offset at which the header ends.</summary>
    public long BodyStart { get; init; }

    /// <summary>The sheet of a workbook that was read.</summary>
    public string? Sheet { get; init; }

    /// <summary>Makes the header for a number of records, in a format whose header states it.</summary>
    public Func<long, byte[]>? CountedHeader { get; init; }
}

/// <summary>What was learnt of a file by reading it, kept so that its records can be copied.</summary>
internal sealed class ReadFile(InputFile file, string rereadPath)
{
    private readonly DateTime _written = System.IO.File.GetLastWriteTimeUtc(rereadPath);

    public InputFile File => file;

    /// <summary>The file itself, or the copy of a pipe.</summary>
    public string RereadPath => rereadPath;

    public required Layout Layout { get; init; }

    /// <summary>The declared encoding that the content was opened with.</summary>
    public required Encoding? Encoding { get; init; }

    public required TextDecoder Decoder { get; init; }

    public List<Extent> Extents { get; } = [];

    public bool HasChanged => rereadPath == file.Path && System.IO.File.GetLastWriteTimeUtc(rereadPath) != _written;
}
