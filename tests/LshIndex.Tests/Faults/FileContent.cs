using System.IO.Hashing;

namespace LshIndex.Tests.Faults;

/// <summary>The bytes of a file, in blocks that never change once they are in it, so that copies can share them.</summary>
internal sealed class FileContent
{
    // LiteDB's page, so that its writes need no copying.
    private const int BlockSize = 8192;

    // What a short block lacks reads as zeros. None reaches past the end of the file.
    private readonly List<byte[]> _blocks;

    public FileContent() => _blocks = [];

    public FileContent(FileContent original) => (_blocks, Length) = ([.. original._blocks], original.Length);

    public int Length { get; private set; }

    public int Read(long offset, Span<byte> buffer)
    {
        int wanted = (int)Math.Clamp(Length - offset, 0, buffer.Length);
        for (int done = 0; done < wanted;)
        {
            (int number, int start) = Math.DivRem((int)offset + done, BlockSize);
            Span<byte> part = buffer.Slice(done, Math.Min(wanted - done, BlockSize - start));
            ReadOnlySpan<byte> held = _blocks[number].AsSpan(Math.Min(start, _blocks[number].Length));
            int copied = Math.Min(held.Length, part.Length);
            held[..copied].CopyTo(part);
            part[copied..].Clear();
            done += part.Length;
        }

        return wanted;
    }

    /// <summary>It may keep the array.</summary>
    public void Write(int offset, byte[] bytes)
    {
        SetLength(Math.Max(Length, offset + bytes.Length));
        for (int done = 0; done < bytes.Length;)
        {
            (int number, int start) = Math.DivRem(offset + done, BlockSize);
            int count = Math.Min(bytes.Length - done, BlockSize - start);
            _blocks[number] = count == BlockSize && count == bytes.Length ? bytes : Patched(_blocks[number], start, bytes.AsSpan(done, count));
            done += count;
        }
    }

    public void SetLength(int length)
    {
        int blocks = (length + BlockSize - 1) / BlockSize, inLast = length - ((blocks - 1) * BlockSize);
        while (_blocks.Count < blocks)
        {
            _blocks.Add([]);
        }

        _blocks.RemoveRange(blocks, _blocks.Count - blocks);
        if (blocks > 0 && _blocks[^1].Length > inLast)
        {
            _blocks[^1] = _blocks[^1][..inLast];
        }

        Length = length;
    }

    /// <summary>True only if it is sure, from shared or equal blocks.</summary>
    public bool IsSameAs(FileContent other) =>
        Length == other.Length && _blocks.Zip(other._blocks).All(pair => pair.First.AsSpan().SequenceEqual(pair.Second));

    public void Describe(XxHash128 hash)
    {
        hash.Add($"{Length} bytes");
        _blocks.ForEach(hash.Add);
    }

    private static byte[] Patched(byte[] block, int start, ReadOnlySpan<byte> bytes)
    {
        var patched = new byte[Math.Max(block.Length, start + bytes.Length)];
        block.CopyTo(patched, 0);
        bytes.CopyTo(patched.AsSpan(start));
        return patched;
    }
}

/// <summary>Each part goes in with its length, so that no two series of parts run together into the same bytes.</summary>
internal static class Descriptions
{
    public static void Add(this XxHash128 hash, string part) => hash.Add(System.Text.Encoding.UTF8.GetBytes(part));

    public static void Add(this XxHash128 hash, byte[] part)
    {
        hash.Append(BitConverter.GetBytes(part.Length));
        hash.Append(part);
    }
}
