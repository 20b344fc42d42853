using System.IO.Compression;
using System.Text;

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

    /// <summary>The encoding that the file or the user declared.</summary>
    public Encoding? Encoding { get; private set; }

    public bool IsTranscoded => Encoding is not (null or UTF8Encoding);

    public void Unzip()
    {
        if (Window.StartsWith(Sniffer.GzipMagic))
        {
            Window = new ByteWindow(new GZipStream(Window, CompressionMode.Decompress));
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
        Encoding = marked ?? declared ?? Sniffer.UnmarkedUtf16(Window.Bytes);
        if (IsTranscoded)
        {
            Window = new ByteWindow(Encoding.CreateTranscodingStream(Window, Encoding!, Encoding.UTF8), Sniffer.SampleSize);
            Length = null;
            Window.Fill(isLive ? 1 : Sniffer.SampleSize);
        }
    }

    public void Dispose() => Window.Dispose();
}
