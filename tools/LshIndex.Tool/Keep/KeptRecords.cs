using System.Text;
using LshIndex.Tool.Input;
using LshIndex.Tool.Input.Bytes;

namespace LshIndex.Tool.Keep;

/// <summary>
/// Copies files of records into one, less some records. Everything else is copied as it is: the byte-order mark, a title and
/// header, blank lines, line ends, and bad records, of which nothing is known.
/// </summary>
internal sealed class KeptRecords(IReadOnlyList<ReadFile> files, Func<long, bool> isDropped, CancellationToken cancellation)
{
    private bool _hasElement;
    private int _lastByte = '\n';

    /// <summary>Refuses files whose records cannot follow each other.</summary>
    public static void CheckAlike(IReadOnlyList<ReadFile> files)
    {
        ReadFile[] filled = Filled(files);
        ReadFile? legacy = Array.Find(filled, file => file.Decoder.CodePage is not null);
        foreach (ReadFile file in filled)
        {
            (ReadFile other, string? difference) = (filled[0],
                file.Layout.Format != filled[0].Layout.Format ? "format"
                : file.Layout.Shape != filled[0].Layout.Shape ? "columns"
                : null);
            if (difference is null && legacy is not null
                && (file.Decoder.IsUtf8 || file.Decoder.CodePage?.Equals(legacy.Decoder.CodePage) == false))
            {
                (other, difference) = (legacy, "encoding");
            }

            if (difference is not null)
            {
                throw new ToolException($"--keep writes one file, but {other.File.Name} and {file.File.Name} differ in {difference}.")
                {
                    Advice = "Save them in the same form, or leave out --keep.",
                };
            }
        }
    }

    /// <summary>The files that hold records. If none does, the first stands for them all, with its header.</summary>
    public static ReadFile[] Filled(IReadOnlyList<ReadFile> files) =>
        files.Where(file => file.Extents.Count > 0).ToArray() is { Length: > 0 } some ? some : [.. files.Take(1)];

    public static Content Reopen(ReadFile file, CancellationToken cancellation)
    {
        if (file.HasChanged)
        {
            throw new ToolException($"{file.File.Name} changed while it was being read, so --keep wrote nothing.");
        }

        var stream = new FileStream(file.RereadPath, FileMode.Open, FileAccess.Read, FileShare.ReadWrite, bufferSize: 0, FileOptions.SequentialScan);
        return new Content(new SourceStream(stream, ownsSource: true, copy: null, cancellation), stream.Length);
    }

    public void Write(Stream destination)
    {
        var output = new BufferedStream(destination, 64 << 10);
        ReadFile[] filled = Filled(files);
        Stream? text = null;
        foreach (ReadFile file in filled)
        {
            using Content content = Reopen(file, cancellation);
            content.Unzip();
            if (file.Layout.Format is not (InputFormat.Fvecs or InputFormat.Npy or InputFormat.Mbox))
            {
                content.Decode(file.Encoding, isLive: false);
            }

            if (text is null)
            {
                output.Write(content.Mark);
                text = content.IsTranscoded ? Encoding.CreateTranscodingStream(output, content.Encoding!, Encoding.UTF8, leaveOpen: true) : output;
                WriteHeader(file, content.Window, text);
            }

            content.Window.CopyUpTo(file.Layout.BodyStart, Stream.Null);
            CopyBody(file, content.Window, text, isLast: file == filled[^1]);
        }

        if (text != output)
        {
            text?.Dispose();
        }

        output.Flush();
    }

    private bool IsKept(Extent extent) => extent.Ordinal < 0 || !isDropped(extent.Ordinal);

    private void WriteHeader(ReadFile first, ByteWindow window, Stream output)
    {
        if (first.Layout.CountedHeader is { } header)
        {
            output.Write(header(files.Sum(file => (long)file.Extents.Count(IsKept))));
        }
        else
        {
            window.CopyUpTo(first.Layout.BodyStart, output);
        }
    }

    private void CopyBody(ReadFile file, ByteWindow window, Stream output, bool isLast)
    {
        bool isArray = file.Layout.Format == InputFormat.Json;
        foreach (Extent extent in file.Extents)
        {
            // Between an array's elements lie only commas, which are written anew.
            Copy(window, extent.Start, isArray ? Stream.Null : output);
            if (isArray && IsKept(extent))
            {
                output.Write(_hasElement ? ","u8 : []);
                _hasElement = true;
            }

            Copy(window, extent.End, IsKept(extent) ? output : Stream.Null);
        }

        Copy(window, long.MaxValue, isArray && !isLast ? Stream.Null : output);
        if (!isLast && file.Layout.Format is InputFormat.Jsonl or InputFormat.Csv or InputFormat.Lines or InputFormat.Mbox
            && _lastByte is not ('\n' or '\r'))
        {
            output.WriteByte((byte)(_lastByte = '\n'));
        }
    }

    private void Copy(ByteWindow window, long end, Stream output)
    {
        if (window.CopyUpTo(end, output) is >= 0 and int last && output != Stream.Null)
        {
            _lastByte = last;
        }
    }
}
