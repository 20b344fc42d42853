using System.Globalization;
using System.Text;
using LshIndex.Tool.Hosting;
using LshIndex.Tool.Input.Fields;
using LshIndex.Tool.Input.Readers;
using LshIndex.Tool.Input.Skipping;
using LshIndex.Tool.Items;
using LshIndex.Tool.Output;

namespace LshIndex.Tool.Input;

/// <summary>The one way in for items: streams every input as keyed records, and names the file and line of whatever is wrong.</summary>
internal sealed class Intake : IDisposable
{
    private const int LongestKey = 1024;
    private const int BadRecordsInReport = 5;

    private readonly InputSettings _settings;
    private readonly ItemCodec _codec;
    private readonly Session _session;
    private readonly InputList _inputs;
    private readonly SkippedFiles _skipped = new();
    private readonly FileNotes _notes;
    private readonly Markup _markup;
    private readonly long? _totalBytes;
    private OpenFile? _open;
    private int _filesOpened;
    private long _bytesOfClosedFiles;
    private bool _isPeeked;
    private bool _wasPlainText;
    private long _badRecords;

    public Intake(InputSettings settings, ItemCodec codec, Session session)
    {
        (_settings, _codec, _session) = (settings, codec, session);
        _inputs = new InputList(settings, Reject);
        _totalBytes = _inputs.Files.Exists(file => file is { Length: 0, IsInFolder: false }) ? null : _inputs.Files.Sum(file => file.Length);
        _markup = new Markup(settings.StripsHtml, session.Messages);
        _notes = new FileNotes(session.Messages);
        _notes.NoteRecordFiles(settings.Format is null ? Files : []);
        _inputs.PassedOver.ForEach(entry => _skipped.Add(entry.File.Key, entry.Reason));
    }

    public IReadOnlyList<InputFile> Files => _inputs.Files;

    /// <summary>What folders hold besides <see cref="Files"/>, such as hidden files.</summary>
    public IEnumerable<InputFile> PassedOver => _inputs.PassedOver.Select(entry => entry.File);

    /// <summary>The files read so far, when <see cref="InputSettings.RereadFolder"/> is set.</summary>
    public List<ReadFile> ReadFiles { get; } = [];

    /// <summary>The items handed out so far.</summary>
    public long Count { get; private set; }

    public long BadRecords => _badRecords;

    /// <summary>The size of all inputs; null if one is a pipe.</summary>
    public long? TotalBytes => _totalBytes;

    /// <summary>Whether some input is a pipe, whose next record may be long in coming.</summary>
    public bool MayWait => _totalBytes is null;

    /// <summary>The file and line of the record last handed out.</summary>
    public string Place => _open?.Reader?.Place is { } place ? $"{_open.File.Name}, {place}" : Files[_filesOpened - 1].Name;

    /// <summary>The first item, which <see cref="Read"/> still hands out. Null if there is none.</summary>
    public object? Peek()
    {
        _isPeeked = _isPeeked || MoveNext();
        RefuseIfAllSkipped();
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
            object item = reader.MayHoldMarkup ? _markup.Treat(reader.Item, key) : reader.Item;
            var record = new InputRecord(key, item, isNumbered, reader.Extras);
            if ((Refusal(space, key, record.Item) ?? _settings.Refusal?.Invoke(record)) is { } refusal)
            {
                RejectRecord(refusal);
                continue;
            }

            _open.Record?.Extents.Add(new Extent(reader.Start, reader.End, Count));
            Count++;
            yield return record;
        }

        RefuseIfAllSkipped();
    }

    public ProgressBar ShowProgress(string activity) => new(
        _session,
        activity,
        () => new Advance(Count, _totalBytes > 0 ? (double)(_bytesOfClosedFiles + (_open?.BytesRead ?? 0)) / _totalBytes : null),
        isHidden: _session.InputIsTerminal && _settings.Paths.Contains("-"));

    /// <summary>Tells the user what was passed over or guessed in all.</summary>
    public void Summarize()
    {
        _skipped.Summarize(_badRecords, _session.Messages);
        if (_codec is RecordCodec records && records.UnseenFields.Any())
        {
            _session.Messages.Note($"No record has the field {Wording.List(records.UnseenFields)}. Check its spelling.");
        }

        if (_codec is RecordCodec { LateFields: [_, ..] late })
        {
            _session.Messages.Note(
                $"Only later records have {Wording.List(late)}, which took no part. To compare them, "
                + "name all the fields with --fields.");
        }

        _notes.SummarizeGuesses();
        if (Count == 1 && _wasPlainText && Files is [{ IsInFolder: false, IsStandardInput: false } only]
            && _settings.Format is null)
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
    private string NumberedKey(long number) => Files.Count > 1 || _open!.Reader is MailboxRecordReader && _open.File.IsInFolder
        ? $"{_open!.File.Key}:{number}"
        : number.ToString(CultureInfo.InvariantCulture);

    private void RefuseIfAllSkipped()
    {
        if (Count == 0 && !_isPeeked && _skipped.Count + _badRecords > 0)
        {
            _skipped.Summarize(_badRecords, _session.Messages);
            string inputs =
                _settings.Paths is [string only] ? only == "-" ? "standard input" : only : Wording.List(_settings.Paths);
            throw new ToolException($"{inputs}: Everything was skipped, so there is nothing to compare.");
        }
    }

    private bool MoveNext()
    {
        while (_open is not null || _filesOpened < Files.Count)
        {
            try
            {
                if ((_open?.Reader ?? OpenNext()).Read())
                {
                    return true;
                }

                Close();
            }
            catch (BadRecordException e) when (_open?.Reader is not null)
            {
                RejectRecord(e.Message);
            }
            catch (UnreadFileException e)
            {
                InputFile file = Files[_filesOpened - 1];
                Close();
                Skip(file, e);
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

    private RecordReader OpenNext()
    {
        InputFile file = Files[_filesOpened++];
        _open = new OpenFile(file, _settings, _session);
        RecordReader reader = _open.Start(_codec, note => _notes.Note(file, note), guess => _notes.NoteGuess(file, guess));
        _wasPlainText = reader is DocumentReader { MayHoldMarkup: true };
        if (_open.Record is { } record)
        {
            ReadFiles.Add(record);
        }

        return reader;
    }

    private void Skip(InputFile file, UnreadFileException cause)
    {
        if (!file.IsInFolder && !(_settings.SkipsBad && Files.Count > 1))
        {
            string? advice = Files.Count > 1 ? "To go on past such files, give --skip-bad." : null;
            throw new ToolException($"{file.Name}: {cause.Message}", cause) { Advice = advice };
        }

        _skipped.Add(file.Key, cause.Reason);
    }

    private void RejectRecord(string reason)
    {
        Reject($"{Place}: {reason}");
        _open!.Record?.Extents.Add(new Extent(_open.Reader!.Start, _open.Reader.End, Ordinal: -1));
    }

    private void Reject(string message)
    {
        _badRecords += _settings.SkipsBad ? 1 : throw new ToolException(message) { Advice = "To go on past bad records, give --skip-bad." };
        Action<string> say = _badRecords <= BadRecordsInReport ? _session.Messages.Warn : _session.Messages.Say;
        say($"Skipped {message}");
    }

    private void Close()
    {
        OpenFile? open = _open;
        _open = null;
        _bytesOfClosedFiles += open?.File.Length ?? 0;
        open?.Dispose();
    }
}
