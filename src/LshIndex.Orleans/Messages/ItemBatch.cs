using System.IO.Hashing;
using LshIndex.Spaces;

namespace LshIndex.Orleans.Messages;

/// <summary>Items in one array.</summary>
/// <param name="Settings">The digest of the settings under which they were sketched.</param>
/// <param name="Bytes">One <see cref="SketchedItem"/> after the other.</param>
[GenerateSerializer, Immutable, Alias("lshindex.items")]
internal sealed record ItemBatch(ulong Settings, byte[] Bytes)
{
    public static ulong DigestOf(Scheme scheme) => XxHash3.HashToUInt64(scheme.Settings.ToBytes());

    public static ItemBatch Of(ulong settings, IReadOnlyCollection<SketchedItem> items)
    {
        byte[] bytes = GC.AllocateUninitializedArray<byte>(items.Sum(item => item.Bytes.Length));
        Span<byte> free = bytes;
        foreach (SketchedItem item in items)
        {
            item.Bytes.Span.CopyTo(free);
            free = free[item.Bytes.Length..];
        }

        return new ItemBatch(settings, bytes);
    }

    public List<SketchedItem> Unpack()
    {
        List<SketchedItem> items = [];
        for (int at = 0; at < Bytes.Length; at += items[^1].Bytes.Length)
        {
            items.Add(SketchedItem.At(Bytes.AsMemory(at)));
        }

        return items;
    }
}
