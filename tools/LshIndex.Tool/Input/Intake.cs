using System.Globalization;
using System.Text;
using LshIndex.Tool.Hosting;
using LshIndex.Tool.Input.Readers;
using LshIndex.Tool.Items;
using LshIndex.Tool.Output;

namespace LshIndex.Tool.Input;

/// <summary>The one way in for items: streams every input as keyed records, and names the file and line of whatever is wrong.</summary>
internal sealed class Intake : IDisposable
{
    private const int LongestKey = 1024;

    private readonly InputSettings _settings;
    private readonly ItemCodec _codec;
    private readonly Session _session;
    private readonly InputList _inputs;
    private readonly long? _totalBytes;
    private OpenFile? _open;
    private int _filesOpened;
    private long _bytesOfClosedFiles;
    private bool _isPeeked;
    private long _badRecords;
    private int _binaryFiles;
    private int _guessedEncodings;

    public Intake(InputSettings settings, ItemCodec codec, Session session)
    {
        (_settings, _codec, _session) = (settings, codec, session);
        _inputs = new InputList(settings, Reject);
        _totalBytes = _inputs.Files.Exists(file => file is { Length: 0, IsInFolder: false }) ? null : _inputs.Files.Sum(file => file.Length);
    }

    public IReadOnlyList<InputFile> Files => _inputs.Files;

    /// <summary>The files read so far, when <see cref="InputSettings.RereadFolder"/> is set.</summary>
    public List<ReadFile> ReadFiles { get; } = [];

    /// <summary>The items handed out so far.</summary>
    public long Count { get; private set; }

    public long BadRecords => _badRecords;

    /// <summary>Whether some input is a pipe, whose next record may be long in coming.</summary>
    public bool MayWait => _totalBytes is null;

    /// <summary>The file and line of the record last handed out.</summary>
    public string Place => _open?.Reader?.Place is { } place ? $"{_open.File.Name}, {place}" : Files[_filesOpened - 1].Name;

    /// <summary>The first item, which <see cref="Read"/> still hands out. Null if there is none.</summary>
    public object? Peek()
    {
        _isPeeked = _isPeeked || MoveNext();
        return _isPeeked ? _open!.Reader!.Item : null;
    }

    /// <summary>The records that <paramref name="space"/> accepts. Enumerate once.</summary>
    public IEnumerable<InputRecord> Read(ItemSpace? space)
    {
        while (_isPeeked || MoveNext())
        {
            _isPeeked = false;
            RecordReader reader = _open!.Reader!;
            bool isNumbered = string.IsNullOrEmpty(reader.Id);
            string key = _settings.KeyPrefix + (isNumbered ? NumberedKey(reader.Number) : reader.Id);
            var record = new InputRecord(key, reader.Item, isNumbered, reader.Extras);
            if ((Refusal(space, key, reader.Item) ?? _settings.Refusal?.Invoke(record)) is { } refusal)
            {
                RejectRecord(refusal);
                continue;
            }

            _open.Record?.Extents.Add(new Extent(reader.Start, reader.End, Count));
            Count++;
            yield return record;
        }
    }

    public ProgressBar ShowProgress(string activity) => new(
        _session,
        activity,
        () => new Advance(Count, _totalBytes > 0 ? (double)(_bytesOfClosedFiles + (_open?.BytesRead ?? 0)) / _totalBytes : null),
        isHidden: _session.InputIsTerminal && _settings.Paths.Contains("-"));

    /// <summary>Tells the user what was passed over or guessed in all.</summary>
    public void Summarize()
    {
        string skipped = Wording.Counts(
            (_badRecords, "bad record"), (_binaryFiles, "binary file"), (_inputs.HiddenEntries, "hidden file"), (_inputs.BrokenLinks, "broken link"));
        if (skipped != "")
        {
            _session.Messages.Say($"Skipped {skipped}.");
        }

        if (_codec is RecordCodec records && records.UnseenFields.Any())
        {
            _session.Messages.Note($"No record has the field {Wording.List(records.UnseenFields)}. Check its spelling.");
        }

        if (_guessedEncodings > 1)
        {
            _session.Messages.Note($"{_guessedEncodings:N0} files in all were read as Windows-1252.");
        }

        if (Count == 1 && Files is [{ IsInFolder: false, FormatByName: null or InputFormat.Text, IsStandardInput: false } only] && _settings.Format is null)
        {
            _session.Messages.Note($"{only.Name} was read as one item. To make each line an item, give --lines.");
        }
    }

    public void Dispose() => Close();

    private static string? Refusal(ItemSpace? space, string key, object item)
    {
        if (key.Length > LongestKey / 3 && Encoding.UTF8.GetByteCount(key) > LongestKey)
        {
            return $"The key {Wording.Quote(key)} is over the limit of {LongestKey:N0} bytes.";
        }

        try
        {
            space?.Validate(item);
            return null;
        }
        catch (ArgumentException e)
        {
            return Wording.Reason(e) is var reason && reason.StartsWith("The item ", StringComparison.Ordinal)
                ? reason.Insert("The item ".Length, $"{Wording.Quote(key)} ")
                : $"Item {Wording.Quote(key)}: {reason}";
        }
    }

    // Each file counts from 1, so among several the file's name keeps the keys apart.
    private string NumberedKey(long number) => Files.Count > 1 ? $"{_open!.File.Key}:{number}" : number.ToString(CultureInfo.InvariantCulture);

    private bool MoveNext()
    {
        while (_open is not null || _filesOpened < Files.Count)
        {
            try
            {
                if ((_open?.Reader ?? OpenNext())?.Read() == true)
                {
                    return true;
                }

                Close();
            }
            catch (BadRecordException e) when (_open?.Reader is not null)
            {
                RejectRecord(e.Message);
            }
            catch (Exception e) when (ReasonFileFailed(e) is { } reason)
            {
                string message = $"{Place}: {reason}";
                Close();

                // One file of a folder is one bad record. The unread rest of a named file could be any number of them.
                Reject(Files[_filesOpened - 1].IsInFolder ? message : throw new ToolException(message, e));
            }
        }

        return false;
    }

    private static string? ReasonFileFailed(Exception error) => error switch
    {
        BadFileException or BadRecordException => error.Message,
        InvalidDataException => "The gzip data is damaged or cut short.",
        DecoderFallbackException => "The text from here on is not valid in its encoding. Name the right one with --encoding.",
        IOException or UnauthorizedAccessException => error.Message,
        _ => null,
    };

    private RecordReader? OpenNext()
    {
        InputFile file = Files[_filesOpened++];
        _open = new OpenFile(file, _settings, _session);
        _open.Start(_codec, note => _session.Messages.Note($"{file.Name}: {note}"), () => NoteEncodingGuess(file));
        if (_open.Reader is null)
        {
            // A shell pattern names files as blindly as a folder holds them, but a table's name promises records.
            _binaryFiles += file.IsInFolder || (Files.Count > 1 && file.FormatByName is null or InputFormat.Text)
                ? 1
                : throw new BadFileException("The file is binary. Save it as text, CSV or JSON, or name its format with --input-format or --encoding.");
        }

        if (_open.Record is { } record)
        {
            ReadFiles.Add(record);
        }

        return _open.Reader;
    }

    private void NoteEncodingGuess(InputFile file)
    {
        if (++_guessedEncodings == 1)
        {
            _session.Messages.Note($"{file.Name} is not UTF-8, so it is read as Windows-1252. If it has another encoding, name it with --encoding.");
        }
    }

    private void RejectRecord(string reason)
    {
        Reject($"{Place}: {reason}");
        _open!.Record?.Extents.Add(new Extent(_open.Reader!.Start, _open.Reader.End, Ordinal: -1));
    }

    private void Reject(string message)
    {
        _badRecords += _settings.SkipsBad ? 1 : throw new ToolException(message) { Advice = "To go on past bad records, give --skip-bad." };
        _session.Messages.Say($"Skipped {message}");
    }

    private void Close()
    {
        OpenFile? open = _open;
        _open = null;
        _bytesOfClosedFiles += open?.BytesRead ?? 0;
        open?.Dispose();
    }
}
