using LshIndex.Tool.Input.Bytes;

namespace LshIndex.Tool.Input.Readers;

/// <summary>Reads formats with a record a line. A line ends with LF, CRLF or CR.</summary>
internal abstract class LineReader(ReaderContext context) : RecordReader(context)
{
    private long _linesRead;
    private bool _isInLongLine;

    public override bool Read()
    {
        while (true)
        {
            Line = _linesRead + 1;
            Start = Window.Offset;
            if (!TryTakeLine(out ReadOnlySpan<byte> line))
            {
                return false;
            }

            _linesRead++;
            End = Window.Offset;
            if (_isInLongLine)
            {
                _isInLongLine = false;
                Number++;
                throw new BadRecordException(ByteWindow.OverLimit);
            }

            // Joining files leaves their byte-order marks at the starts of lines.
            if (Parse(line.StartsWith("\uFEFF"u8) ? line[3..] : line))
            {
                return true;
            }
        }
    }

    /// <summary>Counts the record and sets its values. False for a line that holds none.</summary>
    protected abstract bool Parse(ReadOnlySpan<byte> line);

    private bool TryTakeLine(out ReadOnlySpan<byte> line)
    {
        int searched = 0;
        while (true)
        {
            ReadOnlySpan<byte> bytes = Window.Bytes;
            int end = bytes[searched..].IndexOfAny((byte)'\n', (byte)'\r') is >= 0 and int found ? searched + found : bytes.Length;
            bool isWhole = end < bytes.Length && (bytes[end] == '\n' || end + 1 < bytes.Length);
            if (isWhole || Window.HasEnded)
            {
                line = bytes[..end];
                Window.Take(Math.Min(bytes.Length, end + (bytes[end..].StartsWith("\r\n"u8) ? 2 : 1)));
                return !bytes.IsEmpty || _isInLongLine;
            }

            searched = end;
            if (Window.IsFull)
            {
                // Only a run that goes on needs the end of the line, which may be far away.
                _isInLongLine = Context.Settings.SkipsBad ? true : throw new BadFileException(ByteWindow.OverLimit);
                Window.Take(searched);
                searched = 0;
            }

            Window.Fill();
        }
    }
}

/// <summary>Makes each line an item, numbered as the line is.</summary>
internal sealed class PlainLinesReader(ReaderContext context) : LineReader(context)
{
    public override Layout Layout { get; } = new(InputFormat.Lines);

    protected override bool Parse(ReadOnlySpan<byte> line)
    {
        Number++;
        if (!Context.Codec.CanBeEmpty && line.Trim(" \t"u8).IsEmpty)
        {
            return false;
        }

        Item = Context.Codec.FromText(Context.Decoder.GetString(line));
        return true;
    }
}

internal sealed class JsonLinesReader(ReaderContext context) : LineReader(context)
{
    private readonly JsonRecordParser _parser = new(context);

    public override Layout Layout { get; } = new(InputFormat.Jsonl);

    protected override bool Parse(ReadOnlySpan<byte> line)
    {
        if (line.TrimStart(" \t\x1A"u8).IsEmpty)
        {
            return false;
        }

        Number++;
        (Id, Item, Extras) = _parser.Parse(line);
        return true;
    }
}
