using System.IO.Compression;
using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using LshIndex.Tool.Hosting;

namespace LshIndex.Tool.Tests;

/// <summary>What one run of the tool left on its streams.</summary>
public sealed record Outcome(int Status, byte[] Bytes, string Error)
{
    public string Output => Encoding.UTF8.GetString(Bytes);

    public string[] Lines => Output.Split('\n', StringSplitOptions.RemoveEmptyEntries);

    public JsonNode[] Json => [.. Lines.Select(line => JsonNode.Parse(line))];

    /// <summary>The groups as "keep: duplicate duplicate", joined by "; ".</summary>
    public string Groups => string.Join("; ", Json.Select(group => $"{group["keep"]}: {string.Join(' ', group["duplicates"].AsArray().Select(match => match["key"]))}"));

    public Outcome Succeeded()
    {
        Assert.True(Status == 0, $"Exit status {Status}: {Error}");
        return this;
    }

    /// <summary>Asserts a failure of one or two plain lines, after any notes, that mention each of <paramref name="words"/>.</summary>
    public Outcome Failed(int status, params string[] words)
    {
        Assert.True(Status == status, $"Exit status {Status}: {Error}");
        Assert.Contains("lshindex: ", Error);
        string failure = Error[Error.IndexOf("lshindex: ", StringComparison.Ordinal)..];
        Assert.InRange(failure.Count(c => c == '\n'), 1, 2);
        Assert.DoesNotContain("Unexpected ", failure);
        Assert.All(words, word => Assert.Contains(word, failure));
        return this;
    }
}

/// <summary>A scratch folder, and the tool's own entry point run in this process. Every test ends by finding no temporary files left.</summary>
public abstract class Workbench : IDisposable
{
    protected const string Storm = "The coast road stays closed until Friday, after storms brought down trees near the café.";
    protected const string StormAgain = "The coast road stays closed until Friday after storms brought down trees near the café!";
    protected const string Library = "The central library will open on Sundays from next month; members asked for weekend hours.";
    protected const string Wheat = "Wheat prices rose on Tuesday as dry weather cut the forecasts for the “spring” harvest.";

    private readonly TempFolder _folder = new();
    private readonly TempFolder _temp = new();
    private int _indexes;

    protected string Root => _folder.Root;

    protected string TempPath => _temp.Root;

    public void Dispose()
    {
        string[] left = [.. Directory.GetFileSystemEntries(TempPath), .. Directory.GetFileSystemEntries(Root, ".lshindex-*")];
        _folder.Dispose();
        _temp.Dispose();
        GC.SuppressFinalize(this);
        Assert.Empty(left);
    }

    protected static string Jsonl(params (string Id, object Item)[] records) =>
        string.Concat(records.Select(record => $"{{\"id\":{Quote(record.Id)},\"{(record.Item is string ? "text" : "value")}\":{Quote(record.Item)}}}\n"));

    protected static string Quote(object value) => JsonSerializer.Serialize(value);

    protected static byte[] Encode(string text, string encoding = "utf-8") => encoding switch
    {
        "utf-8" => Encoding.UTF8.GetBytes(text),
        "utf-8 marked" => Encoding.UTF8.GetBytes("\uFEFF" + text),
        "utf-16le" => Encoding.Unicode.GetBytes(text),
        "utf-16le marked" => Encoding.Unicode.GetBytes("\uFEFF" + text),
        "utf-16be" => Encoding.BigEndianUnicode.GetBytes(text),
        "utf-16be marked" => Encoding.BigEndianUnicode.GetBytes("\uFEFF" + text),
        "utf-32 marked" => Encoding.UTF32.GetBytes("\uFEFF" + text),
        _ => CodePagesEncodingProvider.Instance.GetEncoding(encoding).GetBytes(text),
    };

    protected static byte[] Zip(byte[] bytes)
    {
        var zipped = new MemoryStream();
        using (var zip = new GZipStream(zipped, CompressionLevel.Fastest))
        {
            zip.Write(bytes);
        }

        return zipped.ToArray();
    }

    protected static byte[] Fvecs(params float[][] vectors) =>
        [.. vectors.SelectMany(vector => BitConverter.GetBytes(vector.Length).Concat(vector.SelectMany(BitConverter.GetBytes)))];

    protected static byte[] Npy(string type, string shape, IEnumerable<byte> data, string order = "False") =>
        [0x93, .. "NUMPY"u8, 1, 0, 118, 0, .. Encode($"{{'descr': '{type}', 'fortran_order': {order}, 'shape': {shape}, }}".PadRight(117) + "\n"), .. data];

    protected string At(string name) => _folder[name];

    protected string Save(string name, string text) => Save(name, Encode(text));

    protected string Save(string name, byte[] bytes)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(At(name)));
        File.WriteAllBytes(At(name), bytes);
        return At(name);
    }

    protected Outcome Run(params string[] args) => Pipe(Stream.Null, args);

    protected Outcome Pipe(string input, params string[] args) => Pipe(new TrickleStream(Encode(input), int.MaxValue), args);

    protected Outcome Pipe(Stream input, params string[] args) => InstalledTool.IsWanted
        ? InstalledTool.Run(args, input, TempPath)
        : Capture(args, (output, error) => new Session(input, output, error) { TempPath = TempPath, Clock = new StoppedClock() });

    protected Outcome RunOnTerminal(int width, bool allowsColour, params string[] args) => Capture(
        args, (output, error) => new Session(Stream.Null, output, error)
        {
            TempPath = TempPath,
            Clock = new StoppedClock(),
            OutputIsTerminal = true,
            AllowsColour = allowsColour,
            Width = () => width,
        });

    /// <summary>A new, empty index.</summary>
    protected string Create(params string[] options)
    {
        string index = At($"index{++_indexes}");
        Run(["create", index, .. options]).Succeeded();
        return index;
    }

    /// <summary>A new index that holds some JSON Lines.</summary>
    protected string Filled(string jsonl, params string[] options)
    {
        string index = Create(options);
        Pipe(jsonl, "add", index, "-").Succeeded();
        return index;
    }

    /// <summary>Each item of an index as "key=item", where an item that is no string is JSON.</summary>
    protected string[] Export(string index) =>
        [.. Run("export", index).Succeeded().Json.Select(record => (record["id"], Item: record["text"] ?? record["value"]))
            .Select(record => $"{record.Item1}={(record.Item is JsonValue ? record.Item.ToString() : record.Item?.ToJsonString())}")];

    /// <summary>What <c>add</c> makes of a file, as <see cref="Export"/> shows it.</summary>
    protected string[] Load(string path, string[] space = null, params string[] options)
    {
        string index = Create(space ?? []);
        Run(["add", index, path, .. options]).Succeeded();
        return Export(index);
    }

    private static Outcome Capture(string[] args, Func<Stream, Stream, Session> open)
    {
        (MemoryStream output, MemoryStream error) = (new(), new());
        int status = Cli.Run(args, open(output, error));
        return new Outcome(status, output.ToArray(), Encoding.UTF8.GetString(error.ToArray()));
    }
}

/// <summary>By this clock no time is ever up, however slow the machine.</summary>
internal sealed class StoppedClock : TimeProvider
{
    public override long GetTimestamp() => 0;
}

/// <summary>A pipe that gives a few bytes at a time.</summary>
internal sealed class TrickleStream(byte[] bytes, int most) : MemoryStream(bytes)
{
    public override bool CanSeek => false;

    public override int Read(byte[] buffer, int offset, int count) => base.Read(buffer, offset, Math.Min(count, most));
}
