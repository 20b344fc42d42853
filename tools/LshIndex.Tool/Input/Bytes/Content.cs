using System.IO.Compression;
using System.Text;
using LshIndex.Documents;

namespace LshIndex.Tool.Input.Bytes;

/// <summary>
/// What a file holds once it is unzipped and, if it is text in a known encoding, turned into UTF-8. Records' offsets count
/// these bytes, so opening a file twice in the same way finds each record in the same place.
/// </summary>
internal sealed class Content : IDisposable
{
    /// <param name="source">Owned.</param>
    /// <param name="length">The source's length, if it has one.</param>
    public Content(Stream source, long? length)
    {
        Window = new ByteWindow(source, (int)Math.Clamp(length + 1 ?? long.MaxValue, 256, ByteWindow.DefaultSize));
        Length = length;
    }

    public ByteWindow Window { get; private set; }

    /// <summary>The number of bytes, where that is known before reading them.</summary>
    public long? Length { get; private set; }

    /// <summary>The byte-order mark that was removed.</summary>
    public byte[] Mark { get; private set; } = [];

    /// <summary>The encoding that the file or the user declared, or that it is turned from.</summary>
    public Encoding? Encoding { get; private set; }

    public bool IsTranscoded => Encoding is not (null or UTF8Encoding);

    private static ReadOnlySpan<byte> Controls => [0, 1, 2, 3, 4, 5, 6, 7, 0x0E];

    public void Unzip()
    {
        if (Window.StartsWith(Sniffer.GzipMagic))
        {
            Window = new ByteWindow(new GZipStream(Window, CompressionMode.Decompress));
            Length = null;
        }
        else if (Sniffer.IsZstandard(Window))
        {
            Window = new ByteWindow(Zstandard.Unpack(Window));
            Length = null;
        }
    }

    /// <summary>Treats the content as text. A byte-order mark outranks <paramref name="declared"/>, as it cannot be mistaken.</summary>
    /// <param name="declared">The encoding that the user named.</param>
    /// <param name="isLive">Whether to judge by the bytes that have come so far, instead of waiting for a full sample.</param>
    public void Decode(Encoding? declared, bool isLive)
    {
        Window.Fill(isLive ? 1 : Sniffer.SampleSize);
        Encoding? marked = Sniffer.MarkedEncoding(Window);
        Mark = marked?.GetPreamble() ?? [];
        Window.Take(Mark.Length);
        Transcode(marked ?? declared ?? UnmarkedUtf16(), isLive);
    }

    /// <summary>Reads what is left as text in an encoding, if one is given.</summary>
    public void Transcode(Encoding? encoding, bool isLive)
    {
        Encoding = encoding;
        if (IsTranscoded)
        {
            Window = new ByteWindow(Encoding.CreateTranscodingStream(Window, Encoding!, Encoding.UTF8), Sniffer.SampleSize);
            Length = null;
            Window.Fill(isLive ? 1 : Sniffer.SampleSize);
        }
    }

    public void Dispose() => Window.Dispose();

    // UTF-16 holds control bytes. Asking only then spares a guess at a code page.
    private UnicodeEncoding? UnmarkedUtf16() =>
        Window.Bytes[..Math.Min(Window.Bytes.Length, 1024)] is var start && start.ContainsAny(Controls)
            ? TextEncodings.Guess(start) as UnicodeEncoding
            : null;
}
