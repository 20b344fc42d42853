using System.Text;
using LshIndex.Documents;

namespace LshIndex.Tool.Input.Bytes;

/// <summary>Looks at the first bytes of an input that may be a pipe, without waiting for more than it needs.</summary>
internal static class Sniffer
{
    public const int SampleSize = 64 << 10;

    public static ReadOnlySpan<byte> GzipMagic => [0x1F, 0x8B, 0x08];

    public static ReadOnlySpan<byte> NpyMagic => [0x93, (byte)'N', (byte)'U', (byte)'M', (byte)'P', (byte)'Y'];

    /// <summary>Tests for a prefix, and waits for more input only while the bytes so far agree with it.</summary>
    public static bool StartsWith(this ByteWindow window, ReadOnlySpan<byte> prefix)
    {
        while (window.Bytes.Length < prefix.Length && prefix.StartsWith(window.Bytes) && window.Fill())
        {
        }

        return window.Bytes.StartsWith(prefix);
    }

    // The parallel compressor starts with a frame to be skipped.
    public static bool IsZstandard(ByteWindow window) =>
        window.StartsWith([0x28, 0xB5, 0x2F, 0xFD]) || window.StartsWith([0x50, 0x2A, 0x4D, 0x18]);

    /// <summary>The encoding that a byte-order mark at the start names. Its preamble is that mark.</summary>
    public static Encoding? MarkedEncoding(ByteWindow window)
    {
        window.Fill(window.Bytes is [0 or 0xEF or 0xFE or 0xFF, ..] ? 4 : 1);
        return TextEncodings.FromMark(window.Bytes);
    }
}
