using System.Text;
using LshIndex.Documents;
using LshIndex.Tool.Hosting;
using LshIndex.Tool.Input.Bytes;
using LshIndex.Tool.Input.Fields;
using LshIndex.Tool.Input.ParquetFiles;
using LshIndex.Tool.Input.Readers;
using LshIndex.Tool.Input.Skipping;
using LshIndex.Tool.Input.Tables;
using LshIndex.Tool.Items;

namespace LshIndex.Tool.Input;

/// <summary>One input while it is read: its bytes, its format, and the reader for that format.</summary>
internal sealed class OpenFile : IDisposable
{
    private readonly InputSettings _settings;
    private readonly Session _session;
    private readonly SourceStream _source;
    private readonly Content _content;
    private readonly string _rereadPath;
    private readonly bool _isPipe;
    private readonly bool _isLive;
    private SeekableContent? _seekable;

    public OpenFile(InputFile file, InputSettings settings, Session session)
    {
        (File, _settings, _session) = (file, settings, session);

        // A pipe or device in a folder has no length, like an empty file, and opening it could wait for ever.
        Stream stream = file.IsStandardInput ? session.Input
            : file is { IsInFolder: true, Length: 0 } ? Stream.Null
            : new FileStream(file.Path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete, bufferSize: 0, FileOptions.SequentialScan);
        _isPipe = file.IsStandardInput || !stream.CanSeek;
        string? copyPath = _isPipe && settings.RereadFolder is { } folder ? Path.Combine(folder, Path.GetRandomFileName()) : null;
        _rereadPath = copyPath ?? file.Path;

        // Lines need no sample to be understood, so they never wait for one.
        _isLive = _isPipe && (settings.IsLive || settings.Format is null or InputFormat.Jsonl or InputFormat.Lines);
        _source = new SourceStream(stream, !file.IsStandardInput, copyPath is null ? null : System.IO.File.Create(copyPath), session.Cancellation);
        _content = new Content(_source, _isPipe ? null : stream.Length);
    }

    public InputFile File { get; }

    public long BytesRead => Reader?.Share is double share ? (long)(share * File.Length) : _source.BytesRead;

    /// <summary>Set by <see cref="Start"/>.</summary>
    public RecordReader? Reader { get; private set; }

    /// <summary>Set with <see cref="Reader"/> if the inputs will be read again.</summary>
    public ReadFile? Record { get; private set; }

    /// <summary>Works out the format and reads any header.</summary>
    /// <exception cref="UnreadFileException">The file is in no format that is read.</exception>
    public RecordReader Start(ItemCodec codec, Action<string> note, Action<Encoding> onEncodingGuess)
    {
        _content.Unzip();
        InputFormat? named = NamedFormat();
        bool isText = named is not (InputFormat.Fvecs or InputFormat.Npy) && !Formats.IsSpecial(named);
        if (isText)
        {
            DecodeText(named);
        }

        InputFormat format = Settle(named);
        var decoder = new TextDecoder(_content, onEncodingGuess);
        if (isText && format is not (InputFormat.Text or InputFormat.Html))
        {
            decoder.GuessFromStart(_isLive);
        }

        Reader = CreateReader(format, new ReaderContext(_content, decoder, _settings, codec, _isPipe && _settings.IsLive, note));
        if (_settings.RereadFolder is not null)
        {
            Record = new ReadFile(File, _rereadPath) { Layout = Reader.Layout, Encoding = _content.Encoding, Decoder = decoder };
        }

        return Reader;
    }

    public void Dispose()
    {
        Reader?.Dispose();
        Record?.Decoder.Close();
        _seekable?.Dispose();
        _content.Dispose();
        _source.Dispose();
    }

    private InputFormat? NamedFormat()
    {
        if (_settings.Format is { } given && !(File.IsInFolder && Formats.IsSpecial(given)))
        {
            return given;
        }

        InputFormat? detected = Formats.Detect(File, _content.Window, _isPipe);
        if (File.IsInFolder)
        {
            return FormatInFolder(detected);
        }

        // Programs save tables of text under Excel's extensions.
        return detected ?? (File.FormatByName == InputFormat.Xlsx && !_content.Window.Bytes.IsEmpty ? null : File.FormatByName)
            ?? (_content.Window.StartsWith(Sniffer.NpyMagic) ? InputFormat.Npy : null);
    }

    private InputFormat FormatInFolder(InputFormat? detected)
    {
        (string Type, string Advice)? skipped = (_settings.Format, detected) switch
        {
            (InputFormat.Eml or InputFormat.Mbox, null) when !TextEncodings.IsBinary(_content.Window.Bytes) => null,
            ({ } wanted, _) =>
                wanted == detected || wanted == File.FormatByName
                ? null
                : ("other file", "It is not in the format that was asked for."),
            _ when OwnFiles.Includes(File, _content.Window.Bytes) => ("lshindex file", ""),
            _ when Path.GetFileName(File.Path) is ['~', '$', ..] && TextEncodings.IsBinary(_content.Window.Bytes) =>
                ("Office lock file", ""),
            (_, InputFormat.Xlsx) => ("workbook", "To compare its rows, name it, or give --input-format xlsx."),
            (_, InputFormat.Parquet) when !File.IsInDataSet =>
                ("Parquet file", "To compare its rows, name it, or give --input-format parquet."),
            _ => null,
        };
        return skipped is var (type, advice)
            ? throw new UnreadFileException(SkipReason.Of(type, advice), advice)
            : _settings.Format ?? (File.IsInDataSet ? InputFormat.Parquet : detected ?? InputFormat.Text);
    }

    private RecordReader CreateReader(InputFormat format, ReaderContext context) => format switch
    {
        InputFormat.Jsonl or InputFormat.Json => CreateJsonReader(format, context),
        InputFormat.Csv => new TableReader(context, prefersTabs: false),
        InputFormat.Tsv => new TableReader(context, prefersTabs: true),
        InputFormat.Lines => new PlainLinesReader(context),
        InputFormat.Fvecs => new FvecsReader(context),
        InputFormat.Npy => new NpyReader(context),
        InputFormat.Mbox => new MailboxRecordReader(context, _session.Cancellation),
        InputFormat.Xlsx => new SheetReader(context, OpenSeekable(), _session.Cancellation),
        InputFormat.Parquet => new ParquetTableReader(context, OpenSeekable(), _session.Cancellation),
        _ => new DocumentReader(context, File, format, _session.Cancellation),
    };

    private RecordReader CreateJsonReader(InputFormat format, ReaderContext context)
    {
        JsonWrapper? wrapper = (_settings.Format ?? File.FormatByName) == InputFormat.Jsonl ? null : JsonWrapper.Find(context);
        return format == InputFormat.Json || wrapper is not null
            ? new JsonValuesReader(context, wrapper)
            : new JsonLinesReader(context);
    }

    private Stream OpenSeekable() =>
        File is { IsInFolder: true, Length: 0 }
        ? Stream.Null
        : (_seekable = new SeekableContent(_content, File.Path, _session)).Stream;

    private void DecodeText(InputFormat? named)
    {
        bool isDocument = File.IsInFolder || named is InputFormat.Text or InputFormat.Html || (named is null && !_isPipe);
        _content.Window.Fill(_isLive ? 1 : Sniffer.SampleSize);
        if (UnreadFormats.IsContainer(_content.Window.Bytes))
        {
            throw UnreadFormats.Binary(File, _content.Window.Bytes);
        }

        try
        {
            _content.Decode(GivenEncoding.For(File, _settings.Encoding, _content.Window.Bytes), _isLive);
        }
        catch (DecoderFallbackException) when (isDocument && _content.Window.Bytes.IsEmpty && _settings.Encoding is null)
        {
            // Its first bytes only looked like a mark.
            throw UnreadFormats.Binary(File, []);
        }

        // In a file of records, a stray control character spoils one record at most.
        if (isDocument && TextEncodings.IsBinary(_content.Window.Bytes))
        {
            throw UnreadFormats.Binary(File, []);
        }
    }

    /// <summary>Lets the content decide where the name leaves a choice: arrays and JSON Lines go by each other's extension.</summary>
    private InputFormat Settle(InputFormat? named)
    {
        if (named is not (null or InputFormat.Json or InputFormat.Jsonl or InputFormat.Text))
        {
            return named.Value;
        }

        while (_content.Window.Bytes is { Length: < Sniffer.SampleSize } bytes && !bytes.TrimStart(" \t\r\n"u8).ContainsAny("\r\n"u8) && _content.Window.Fill())
        {
            // The first line may still be on its way.
        }

        ReadOnlySpan<byte> start = _content.Window.Bytes.TrimStart(" \t\r\n"u8);
        ReadOnlySpan<byte> firstLine = (start.IndexOfAny((byte)'\r', (byte)'\n') is >= 0 and int end ? start[..end] : start).TrimEnd(" \t"u8);
        bool hasMoreLines = !start[firstLine.Length..].TrimStart(" \t\r\n"u8).IsEmpty;
        bool isArrayOfObjects = start.StartsWith("["u8) && start[1..].TrimStart(" \t\r\n"u8).StartsWith("{"u8);
        bool isIndented = firstLine is [(byte)'{' or (byte)'['];
        if (named == InputFormat.Text || (named is null && !_isPipe))
        {
            return _settings.Format is not null || File.IsInFolder ? InputFormat.Text : SettleText(named, firstLine, isArrayOfObjects);
        }

        bool isOneArray = named == InputFormat.Json && start.StartsWith("["u8) && !(hasMoreLines && firstLine.EndsWith("]"u8) && !firstLine.StartsWith("[["u8));
        bool isObjectOverLines = named == InputFormat.Json && start.StartsWith("{"u8) && firstLine.EndsWith(","u8);
        return _settings.Format != InputFormat.Jsonl && (isArrayOfObjects || isIndented || isOneArray || isObjectOverLines) ? InputFormat.Json : InputFormat.Jsonl;
    }

    // Spreadsheets save tab-separated tables as .txt, and exports often have no extension.
    private InputFormat SettleText(InputFormat? named, ReadOnlySpan<byte> firstLine, bool isArrayOfObjects)
    {
        bool namesFields = (_settings.ItemField ?? _settings.IdField) is not null || _settings.Delimiter is not null;
        if ((named is null || namesFields) && (isArrayOfObjects || firstLine.StartsWith("{\""u8)))
        {
            return isArrayOfObjects ? InputFormat.Json : InputFormat.Jsonl;
        }

        string[] cells = Encoding.Latin1.GetString(firstLine[..Math.Min(firstLine.Length, 1024)]).Replace("\"", "").Split('\t', ',', ';');
        bool hasHeader = Names.IndexOf(cells, "id") >= 0 && (Names.IndexOf(cells, "text") >= 0 || Names.IndexOf(cells, "value") >= 0 || firstLine.Contains((byte)'\t'));
        return namesFields || hasHeader ? InputFormat.Csv : InputFormat.Text;
    }
}
