using System.Buffers;
using LshIndex.Hashing;
using LshIndex.Spaces.MinHash;
using LshIndex.Spaces.Text;

namespace LshIndex.Spaces.Records;

/// <summary>
/// Folds a field's value like text without accents. A missing value folds to nothing. Part of the file format. Not
/// thread-safe.
/// </summary>
internal sealed class ValueFolder(int revision, MissingValues missing)
{
    private static readonly SearchValues<byte> InNumber = SearchValues.Create("0123456789.,"u8);

    private readonly TextFolder _folder = new(TextFolding.StripAccents, revision);
    private Buffer<byte> _part = new();

    private static ReadOnlySpan<byte> Blanks => " \t\r\n"u8;

    /// <summary>Appends the folded value.</summary>
    public void Fold(ReadOnlySpan<byte> value, Buffer<byte> output)
    {
        if (!missing.Contains(value.Trim(Blanks)))
        {
            Append(value, output);
        }
    }

    /// <summary>Appends the folded value, in which a number keeps its minus sign, and its decimal mark as a point.</summary>
    public void FoldKeepingSigns(ReadOnlySpan<byte> value, Buffer<byte> output)
    {
        value = value.Trim(Blanks);
        if (missing.Contains(value))
        {
            return;
        }

        // Accounts write a negative amount in brackets, or with the sign last.
        ReadOnlySpan<byte> amount =
            value is [(byte)'(', .. var inner, (byte)')'] ? inner : value is [.. var before, (byte)'-'] ? before : [];
        if (amount.ContainsAnyInRange((byte)'0', (byte)'9') && !amount.TrimStart((byte)'$').ContainsAnyExcept(InNumber))
        {
            output.Add((byte)'-');
            value = amount;
        }

        (int first, int start) = (output.Count, 0);
        for (int i = 0; i < value.Length; i++)
        {
            int signLength = SignLength(value, i);
            if (signLength > 0 || IsDecimalMark(value, i))
            {
                Append(value[start..i], output);
                if (output.Count > first && output.Span[^1] != '-' && (signLength > 0 || !IsDigit(value, i - 1)))
                {
                    output.Add((byte)' ');
                }

                output.Add(signLength > 0 ? (byte)'-' : (byte)'.');
                start = i + Math.Max(signLength, 1);
            }
        }

        Append(value[start..], output);
    }

    private static bool IsDigit(ReadOnlySpan<byte> text, int at) =>
        (uint)at < (uint)text.Length && char.IsAsciiDigit((char)text[at]);

    private static bool StartsWord(ReadOnlySpan<byte> text, int at) =>
        at == 0 || " \t(=:$"u8.Contains(text[at - 1]) || text[..at].EndsWith("€"u8) || text[..at].EndsWith("£"u8);

    /// <summary>The bytes of a hyphen, dash or minus that starts a number; else 0.</summary>
    private static int SignLength(ReadOnlySpan<byte> text, int at)
    {
        bool isDash = text[at] == 0xE2 && (text[at..].StartsWith("−"u8) || text[at..].StartsWith("–"u8));
        int length = text[at] == '-' ? 1 : isDash ? 3 : 0;
        if (length == 0 || !StartsWord(text, at))
        {
            return 0;
        }

        ReadOnlySpan<byte> rest = text[(at + length)..];
        int currency = rest.StartsWith("€"u8) ? 3 : rest.StartsWith("£"u8) ? 2 : rest is [(byte)'$' or (byte)'.', ..] ? 1 : 0;
        return IsDigit(rest, currency) ? length : 0;
    }

    /// <summary>
    /// The last mark in a run of digits is one, unless it recurs, as in a date, or is a comma that sets off thousands.
    /// </summary>
    private static bool IsDecimalMark(ReadOnlySpan<byte> text, int at)
    {
        if (text[at] is not ((byte)'.' or (byte)',') || !IsDigit(text, at + 1))
        {
            return false;
        }

        if (!IsDigit(text, at - 1))
        {
            return text[at] == '.' && (StartsWord(text, at) || text[at - 1] == '-');
        }

        int end = at + 1;
        while (IsDigit(text, end))
        {
            end++;
        }

        if (IsDigit(text, end + 1) && text[end] is (byte)'.' or (byte)',')
        {
            return false;
        }

        ReadOnlySpan<byte> whole = text[(text[..at].LastIndexOfAnyExcept(InNumber) + 1)..at].TrimStart(".,"u8);
        return !whole.Contains(text[at]) && (text[at] == '.' || end - at != 4 || whole.Contains((byte)'.') || whole[0] == '0');
    }

    private void Append(ReadOnlySpan<byte> text, Buffer<byte> output)
    {
        _folder.Fold(text, _part);
        output.Add(_part.Span);
        _part = ElementReader.Recycle(_part);
    }
}
