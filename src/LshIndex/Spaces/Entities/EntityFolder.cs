using System.Buffers;
using LshIndex.Hashing;
using LshIndex.Spaces.MinHash;
using LshIndex.Spaces.Records;
using LshIndex.Spaces.Sets;

namespace LshIndex.Spaces.Entities;

/// <summary>
/// Turns a record's content into its folded values, each behind a varint length. Part of the file format. Not
/// thread-safe.
/// </summary>
internal sealed class EntityFolder(int fields, MissingValues missing)
{
    private static readonly SearchValues<byte> InAmount = SearchValues.Create("0123456789-.$"u8);

    private readonly ValueFolder _folder = new(revision: 2, missing);
    private Buffer<byte> _value = new();

    /// <summary>The folded value at <paramref name="position"/>, empty if it is missing, and moves to the next field's.</summary>
    public static ReadOnlySpan<byte> ReadValue(ReadOnlySpan<byte> folded, scoped ref int position)
    {
        int length = (int)Varint.Read(folded, ref position);
        position += length;
        return folded.Slice(position - length, length);
    }

    public static ReadOnlySpan<byte> ValueOf(ReadOnlySpan<byte> folded, int field)
    {
        int position = 0;
        for (; field > 0; field--)
        {
            ReadValue(folded, ref position);
        }

        return ReadValue(folded, ref position);
    }

    /// <summary>
    /// Whether a folded value is one number with a sign or a fraction. Two such amounts are equal or have nothing in
    /// common.
    /// </summary>
    public static bool IsAmount(ReadOnlySpan<byte> value) =>
        value is [< (byte)':', ..] && value.ContainsAny("-."u8) && !value.ContainsAnyExcept(InAmount);

    /// <summary>Replaces the contents of <paramref name="folded"/>.</summary>
    public void Fold(ReadOnlySpan<byte> content, Buffer<byte> folded)
    {
        folded.Clear();
        for (int field = 0, position = 0; field < fields; field++)
        {
            _folder.FoldKeepingSigns(RecordLayout.ReadValue(content, ref position), _value);
            ReadOnlySpan<byte> value = _value.Span;

            // Spreadsheets and data frames add zeros: 1995.0 is 1995.
            if (IsAmount(value) && value.IndexOf((byte)'.') > 0)
            {
                value = value.TrimEnd((byte)'0').TrimEnd((byte)'.');
            }

            Varint.Write((ulong)value.Length, folded);
            folded.Add(value);
            _value = ElementReader.Recycle(_value);
        }
    }
}
