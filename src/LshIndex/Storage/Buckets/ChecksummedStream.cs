using System.Buffers.Binary;
using System.IO.Hashing;
using System.Runtime.ExceptionServices;
using System.Runtime.InteropServices;

namespace LshIndex.Storage;

/// <summary>
/// The stream through which LiteDB sees a bucket file. LiteDB has no checksums, so this one keeps a checksum of each
/// of its blocks in a trailer that LiteDB is never shown, and hands it no block that fails: damage cannot make it loop or allocate.
/// </summary>
internal sealed class ChecksummedStream : Stream
{
    private const int BlockSize = 8192;
    private const int FooterSize = sizeof(int) + sizeof(ulong);

    private readonly IFile _file;
    private readonly List<uint> _checksums;
    private readonly bool _writable;
    private ExceptionDispatchInfo? _writeFailure;

    private ChecksummedStream(IFile file, List<uint> checksums, bool writable) => (_file, _checksums, _writable) = (file, checksums, writable);

    /// <summary>The blocks read so far, each of which LiteDB keeps in its cache.</summary>
    public long BlocksRead { get; private set; }

    public override bool CanRead => true;

    public override bool CanSeek => true;

    public override bool CanWrite => _writable;

    public override long Length => (long)_checksums.Count * BlockSize;

    public override long Position { get; set; }

    public static ChecksummedStream ForWriting(IFile emptyFile) => new(emptyFile, [], writable: true);

    /// <param name="file">A finished bucket file.</param>
    /// <param name="stamp">What it was finished with: a file made for another segment fails.</param>
    public static ChecksummedStream ForReading(IFile file, long stamp)
    {
        long length = file.Length;
        Span<byte> footer = stackalloc byte[FooterSize];
        long blocks = length >= FooterSize && file.Read(length - FooterSize, footer) == FooterSize ? BinaryPrimitives.ReadUInt32LittleEndian(footer) : 0;
        if (blocks == 0 || length != (blocks * BlockSize) + TrailerSize(blocks))
        {
            throw new BucketFileException("has the wrong length");
        }

        var trailer = new byte[TrailerSize(blocks)];
        file.Read(blocks * BlockSize, trailer);
        if (XxHash3.HashToUInt64(trailer.AsSpan(..^sizeof(ulong)), stamp) != BinaryPrimitives.ReadUInt64LittleEndian(footer[sizeof(int)..]))
        {
            throw new BucketFileException("fails its checksum, or belongs to another segment");
        }

        var checksums = new List<uint>((int)blocks);
        for (int block = 0; block < blocks; block++)
        {
            checksums.Add(BinaryPrimitives.ReadUInt32LittleEndian(trailer.AsSpan(block * sizeof(uint))));
        }

        return new ChecksummedStream(file, checksums, writable: false);
    }

    /// <summary>Reads every block.</summary>
    public void Check(CancellationToken cancellation)
    {
        var block = new byte[BlockSize];
        for (Position = 0; Position < Length;)
        {
            cancellation.ThrowIfCancellationRequested();
            ReadExactly(block);
        }
    }

    public void ThrowIfWriteFailed() => _writeFailure?.Throw();

    /// <summary>Appends the trailer, padded to whole blocks so that the file is still an ordinary LiteDB database.</summary>
    public void Finish(long stamp)
    {
        ThrowIfWriteFailed();
        var trailer = new byte[TrailerSize(_checksums.Count)];
        for (int block = 0; block < _checksums.Count; block++)
        {
            BinaryPrimitives.WriteUInt32LittleEndian(trailer.AsSpan(block * sizeof(uint)), _checksums[block]);
        }

        BinaryPrimitives.WriteInt32LittleEndian(trailer.AsSpan(^FooterSize), _checksums.Count);
        BinaryPrimitives.WriteUInt64LittleEndian(trailer.AsSpan(^sizeof(ulong)), XxHash3.HashToUInt64(trailer.AsSpan(..^sizeof(ulong)), stamp));
        _file.Write(Length, trailer);
    }

    public override int Read(byte[] buffer, int offset, int count)
    {
        Span<byte> block = buffer.AsSpan(offset, count);
        int number = NextBlock(count);
        if (_file.Read((long)number * BlockSize, block) != count || number >= _checksums.Count || ChecksumOf(block) != _checksums[number])
        {
            throw new BucketFileException($"fails its checksum at offset {(long)number * BlockSize}");
        }

        BlocksRead++;
        return count;
    }

    /// <summary>
    /// Records a failure instead of throwing it: LiteDB swallows what is thrown while it closes, and does not
    /// clean up after what is thrown in a commit. The writer asks between commits.
    /// </summary>
    public override void Write(byte[] buffer, int offset, int count)
    {
        if (!_writable)
        {
            throw new NotSupportedException("A finished bucket file is never written to.");
        }

        int number = NextBlock(count);
        CollectionsMarshal.SetCount(_checksums, Math.Max(_checksums.Count, number + 1));
        _checksums[number] = ChecksumOf(buffer.AsSpan(offset, count));
        try
        {
            if (_writeFailure is null)
            {
                _file.Write((long)number * BlockSize, buffer.AsSpan(offset, count));
            }
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            _writeFailure = ExceptionDispatchInfo.Capture(error);
        }
    }

    public override void Flush()
    {
        // The file is synced once, when it is finished.
    }

    public override long Seek(long offset, SeekOrigin origin) => throw new NotSupportedException();

    public override void SetLength(long value) => throw new NotSupportedException();

    private static long TrailerSize(long blocks) => ((blocks * sizeof(uint)) + FooterSize + BlockSize - 1) / BlockSize * BlockSize;

    private static uint ChecksumOf(ReadOnlySpan<byte> block) => (uint)XxHash3.HashToUInt64(block);

    private int NextBlock(int count)
    {
        if (count != BlockSize || Position % BlockSize != 0)
        {
            throw new NotSupportedException("LiteDB reads and writes whole blocks.");
        }

        Position += BlockSize;
        return (int)(Position / BlockSize) - 1;
    }
}
