using ZstdSharp;
using ZstdSharp.Unsafe;

namespace LshIndex.Tool.Input.Bytes;

/// <summary>Zstandard, behind types of the framework, so that a run without it does not load the library.</summary>
internal static class Zstandard
{
    /// <param name="packed">Owned.</param>
    public static Stream Unpack(Stream packed) => new Unpacking(packed);

    /// <returns>How much of <paramref name="bytes"/> was filled.</returns>
    public static int Unpack(ReadOnlySpan<byte> packed, Span<byte> bytes)
    {
        using var decompressor = new Decompressor();
        return decompressor.Unwrap(packed, bytes);
    }

    /// <param name="destination">Left open.</param>
    public static Stream Pack(Stream destination) => new CompressionStream(destination);

    public static byte[] Pack(ReadOnlySpan<byte> bytes)
    {
        using var compressor = new Compressor();
        return compressor.Wrap(bytes).ToArray();
    }

    private sealed class Unpacking : ReadOnlyStream
    {
        private readonly DecompressionStream _stream;

        public Unpacking(Stream packed)
        {
            _stream = new DecompressionStream(packed, leaveOpen: false);

            // Large dumps are packed with zstd --long=31.
            _stream.SetParameter(ZSTD_dParameter.ZSTD_d_windowLogMax, Environment.Is64BitProcess ? 31 : 30);
        }

        public override int Read(byte[] buffer, int offset, int count)
        {
            try
            {
                return _stream.Read(buffer, offset, count);
            }
            catch (Exception e) when (e is ZstdException or EndOfStreamException)
            {
                throw new BadFileException("The Zstandard data is damaged or cut short.");
            }
        }

        protected override void Dispose(bool disposing)
        {
            _stream.Dispose();
            base.Dispose(disposing);
        }
    }
}
