using System.IO.Hashing;
using System.Numerics;
using System.Runtime.CompilerServices;
using LshIndex.Hashing;

namespace LshIndex.Spaces.Sets;

/// <summary>How the elements of sets and bags are stored and hashed. Part of the file format.</summary>
internal interface IElementCodec<TElement>
{
    /// <summary>Appends an element to an item's content, refusing a null and content past the item limit.</summary>
    static abstract void Write(TElement element, Buffer<byte> content);

    /// <summary>Reads the element at <paramref name="position"/> and moves past it.</summary>
    static abstract TElement Read(ReadOnlySpan<byte> content, ref int position);

    /// <summary>Hashes the element at <paramref name="position"/> and moves past it.</summary>
    static abstract ulong Hash(ReadOnlySpan<byte> content, ref int position, ulong key);
}

/// <summary>An integer is a zigzag varint. Its hash is a bijection, so different integers never collide.</summary>
internal readonly struct IntegerCodec<TInteger> : IElementCodec<TInteger>
    where TInteger : IBinaryInteger<TInteger>
{
    public static void Write(TInteger element, Buffer<byte> content)
    {
        long value = long.CreateTruncating(element);
        Varint.Write((ulong)((value << 1) ^ (value >> 63)), content);
        InvalidItemException.ThrowIfTooLong(content.Count);
    }

    public static TInteger Read(ReadOnlySpan<byte> content, ref int position) => TInteger.CreateTruncating(ReadInt64(content, ref position));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ulong Hash(ReadOnlySpan<byte> content, ref int position, ulong key) => Mixer.Mix(((ulong)ReadInt64(content, ref position) * Mixer.Golden) + key);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static long ReadInt64(ReadOnlySpan<byte> content, ref int position)
    {
        ulong zigzag = Varint.Read(content, ref position);
        return (long)(zigzag >> 1) ^ -(long)(zigzag & 1);
    }
}

/// <summary>A string is its length in bytes as a varint, then its WTF-8. It is not folded.</summary>
internal readonly struct StringCodec : IElementCodec<string>
{
    public static void Write(string element, Buffer<byte> content)
    {
        long length = Wtf8.ByteCount(element ?? throw new InvalidItemException("has a null element"));
        Varint.Write((ulong)length, content);
        InvalidItemException.ThrowIfTooLong(content.Count + length);
        Wtf8.Encode(element, content);
    }

    public static string Read(ReadOnlySpan<byte> content, ref int position) => Wtf8.Decode(ReadBytes(content, ref position));

    public static ulong Hash(ReadOnlySpan<byte> content, ref int position, ulong key) => XxHash3.HashToUInt64(ReadBytes(content, ref position), (long)key);

    private static ReadOnlySpan<byte> ReadBytes(ReadOnlySpan<byte> content, scoped ref int position)
    {
        int length = (int)Varint.Read(content, ref position);
        position += length;
        return content.Slice(position - length, length);
    }
}
