using System.Buffers;
using LshIndex.Tool.Input.Bytes;
using LshIndex.Tool.Input.Fields;

namespace LshIndex.Tool.Input.Readers;

/// <summary>
/// Reads the elements of a JSON array, or indented objects that follow each other. It finds where each value ends and leaves
/// the rest to <see cref="JsonRecordParser"/>, so only one value is in memory, and a bad one can be passed over.
/// </summary>
internal sealed class JsonValuesReader : RecordReader
{
    private static readonly SearchValues<byte> Structure = SearchValues.Create("\"{}[],"u8);

    private readonly JsonRecordParser _parser;
    private readonly JsonWrapper? _wrapper;
    private readonly bool _isArray;
    private long _nextLine = 1;
    private bool _isClosed;

    /// <param name="context">The file.</param>
    /// <param name="wrapper">The object around the array, if there is one.</param>
    public JsonValuesReader(ReaderContext context, JsonWrapper? wrapper)
        : base(context)
    {
        (_parser, _wrapper) = (new JsonRecordParser(context), wrapper);
        _isArray = wrapper is not null || SkipSpace() == '[';
        Take(wrapper?.BodyStart ?? (_isArray ? 1 : 0));
        Layout = _isArray
            ? new Layout(InputFormat.Json, wrapper?.Path ?? "") { BodyStart = Window.Offset }
            : new Layout(InputFormat.Jsonl);
    }

    public override Layout Layout { get; }

    private static ReadOnlySpan<byte> Space => " \t\r\n"u8;

    public override bool Read()
    {
        Start = Window.Offset;
        int next = SkipSpace();
        Line = _nextLine;
        if (_isArray && !_isClosed && next == ']')
        {
            Take(1);
            _isClosed = true;
            Take(_wrapper is null ? 0 : FindEnd(_wrapper.Depth));
            return Read();
        }

        if (next < 0)
        {
            return _isArray && !_isClosed ? throw CutShort() : false;
        }

        if (_isClosed || (!_isArray && next != '{'))
        {
            throw new BadFileException(_isClosed
                ? "There is more after the end of the JSON array. For a JSON value a line, give --input-format jsonl."
                : "The file is not valid JSON: an object should start here.");
        }

        Number++;
        long valueStart = Window.Offset;
        int length = FindEnd(0);
        bool isOverLimit = Window.Offset != valueStart;
        ReadOnlySpan<byte> value = Window.Bytes[..length];
        bool hasComma = _isArray && Window.Bytes[length] == ',';
        End = Window.Offset + (hasComma ? length : value.TrimEnd(Space).Length);
        Take(length + (hasComma ? 1 : 0));
        (Id, Item, Extras) = isOverLimit ? throw new BadRecordException(ByteWindow.OverLimit) : _parser.Parse(value);
        return true;
    }

    private static BadFileException CutShort() => new("The JSON ends before it is complete: the file was cut short, or a quote or bracket is missing.");

    /// <summary>The length of the value in view. In an array, the comma or bracket that ends it is in view too.</summary>
    /// <param name="depth">The objects that are open already.</param>
    private int FindEnd(long depth)
    {
        int at = 0;
        bool isInString = false;
        while (true)
        {
            ReadOnlySpan<byte> rest = Window.Bytes[Math.Min(at, Window.Bytes.Length)..];
            int found = isInString ? rest.IndexOfAny((byte)'"', (byte)'\\') : rest.IndexOfAny(Structure);
            if (found < 0)
            {
                at = FillFrom(at + rest.Length);
                continue;
            }

            at += found + 1;
            switch (rest[found])
            {
                case (byte)'\\':
                    at++;
                    break;
                case (byte)'"':
                    isInString = !isInString;
                    break;
                case (byte)'{' or (byte)'[':
                    depth++;
                    break;
                case (byte)',' or (byte)']' when depth == 0:
                    return at - 1;
                case (byte)'}' or (byte)']' when depth > 0:
                    if (--depth == 0 && (!_isArray || _isClosed))
                    {
                        return at;
                    }

                    break;
            }
        }
    }

    /// <summary>Reads more, dropping a value that is over the limit. Returns where <paramref name="at"/> now lies in the view.</summary>
    private int FillFrom(int at)
    {
        if (Window.IsFull)
        {
            at -= Context.Settings.SkipsBad ? Window.Bytes.Length : throw new BadFileException(ByteWindow.OverLimit);
            Take(Window.Bytes.Length);
        }

        return Window.Fill() ? at : throw CutShort();
    }

    /// <summary>The next byte that is not white space, or -1 at the end.</summary>
    private int SkipSpace()
    {
        while (Window.Fill(1))
        {
            int found = Window.Bytes.IndexOfAnyExcept(Space);
            Take(found < 0 ? Window.Bytes.Length : found);
            if (found >= 0)
            {
                return Window.Bytes[0];
            }
        }

        return -1;
    }

    private void Take(int count)
    {
        _nextLine += Window.Bytes[..count].Count((byte)'\n');
        Window.Take(count);
    }
}
