using System.Buffers.Binary;
using LshIndex.Engine;
using LshIndex.Hashing;

namespace LshIndex.Orleans.Messages;

/// <summary>
/// An item as it travels: the lengths of its key and signature in two bytes each and of its content in four, and then
/// those three. It is sketched once, however many shards it goes to. A query's key is its scope and separator, or empty.
/// </summary>
internal readonly struct SketchedItem
{
    private const int HeadBytes = 8;

    private SketchedItem(ReadOnlyMemory<byte> bytes) => Bytes = bytes;

    public ReadOnlyMemory<byte> Bytes { get; }

    public ReadOnlySpan<byte> Key => Bytes.Span.Slice(HeadBytes, KeyLength(Bytes.Span));

    public ReadOnlySpan<byte> Signature => Bytes.Span.Slice(HeadBytes + KeyLength(Bytes.Span), SignatureLength(Bytes.Span));

    public ReadOnlySpan<byte> Content => Bytes.Span[(HeadBytes + KeyLength(Bytes.Span) + SignatureLength(Bytes.Span))..];

    public static SketchedItem Of(ReadOnlySpan<byte> key, ReadOnlySpan<byte> signature, ReadOnlySpan<byte> content)
    {
        byte[] bytes = GC.AllocateUninitializedArray<byte>(HeadBytes + key.Length + signature.Length + content.Length);
        BinaryPrimitives.WriteUInt16LittleEndian(bytes, checked((ushort)key.Length));
        BinaryPrimitives.WriteUInt16LittleEndian(bytes.AsSpan(2), checked((ushort)signature.Length));
        BinaryPrimitives.WriteInt32LittleEndian(bytes.AsSpan(4), content.Length);
        key.CopyTo(bytes.AsSpan(HeadBytes));
        signature.CopyTo(bytes.AsSpan(HeadBytes + key.Length));
        content.CopyTo(bytes.AsSpan(HeadBytes + key.Length + signature.Length));
        return new SketchedItem(bytes);
    }

    public static SketchedItem OfKey(string key) => Of(Workspace.EncodeKey(key, new Buffer<byte>()), [], []);

    /// <summary>The item at the start of some bytes, which it shares.</summary>
    public static SketchedItem At(ReadOnlyMemory<byte> bytes)
    {
        ReadOnlySpan<byte> head = bytes.Span;
        int contentLength = BinaryPrimitives.ReadInt32LittleEndian(head[4..]);
        return new SketchedItem(bytes[..(HeadBytes + KeyLength(head) + SignatureLength(head) + contentLength)]);
    }

    public string DecodeKey() => Wtf8.Decode(Key);

    /// <summary>Has a searcher hold the item, in its scope.</summary>
    public void LoadInto(Searcher searcher)
    {
        searcher.Sketcher.Load(Signature, Content);
        searcher.Scope.EnterScopeOf(Key);
    }

    private static int KeyLength(ReadOnlySpan<byte> head) => BinaryPrimitives.ReadUInt16LittleEndian(head);

    private static int SignatureLength(ReadOnlySpan<byte> head) => BinaryPrimitives.ReadUInt16LittleEndian(head[2..]);
}
