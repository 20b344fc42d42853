using System.Buffers;
using System.Globalization;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using System.Text.Unicode;

namespace LshIndex.Tool.Items;

/// <summary>
/// Checks and decodes a JSON string in one pass. System.Text.Json takes two, and goes a byte at a time after the first
/// escape.
/// </summary>
internal static class JsonText
{
    /// <summary>Decodes up to the closing quote, or the end. Null if what comes before is not valid in a JSON string.</summary>
    /// <param name="json">What follows the opening quote.</param>
    /// <param name="length">The bytes that were decoded.</param>
    public static string? Decode(ReadOnlySpan<byte> json, out int length)
    {
        char[] chars = ArrayPool<char>.Shared.Rent(json.Length);
        string? text = Decode(json, chars, out length) is >= 0 and int written ? new string(chars, 0, written) : null;
        ArrayPool<char>.Shared.Return(chars);
        return text;
    }

    // No character takes less room in the JSON than in the text, so writing never overtakes reading.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static int Decode(ReadOnlySpan<byte> json, Span<char> text, out int length)
    {
        Span<ushort> units = MemoryMarshal.Cast<char, ushort>(text);
        (int read, int written) = (0, 0);
        length = 0;
        while (read < json.Length)
        {
            if (read <= json.Length - Vector128<byte>.Count)
            {
                // As signed bytes, those beyond ASCII are below a space too.
                Vector128<byte> bytes = Vector128.Create(json[read..]);
                Vector128.WidenLower(bytes).CopyTo(units[written..]);
                Vector128.WidenUpper(bytes).CopyTo(units[(written + Vector128<ushort>.Count)..]);
                uint special = (Vector128.LessThan(bytes.AsSByte(), Vector128.Create((sbyte)' ')).AsByte()
                    | Vector128.Equals(bytes, Vector128.Create((byte)'"'))
                    | Vector128.Equals(bytes, Vector128.Create((byte)'\\'))).ExtractMostSignificantBits();
                if (special == 0)
                {
                    (read, written) = (read + Vector128<byte>.Count, written + Vector128<byte>.Count);
                    continue;
                }

                int plain = BitOperations.TrailingZeroCount(special);
                (read, written) = (read + plain, written + plain);
            }

            byte next = json[read];
            if (next == '\\')
            {
                for (; read + 1 < json.Length && json[read] == '\\' && Unescape(json[read + 1]) is > 0 and var plain; read += 2)
                {
                    units[written++] = plain;
                }

                if (read < json.Length && json[read] == '\\')
                {
                    if (!TryReadCodeUnit(json[read..], out units[written++]))
                    {
                        return -1;
                    }

                    read += @"\uXXXX".Length;
                }
            }
            else if (next == '"')
            {
                break;
            }
            else if (next is >= (byte)' ' and < 0x80)
            {
                units[written++] = json[read++];
            }
            else if (TryReadRun(json[read..], text[written..], out int bytes, out int chars))
            {
                (read, written) = (read + bytes, written + chars);
            }
            else
            {
                return -1;
            }
        }

        length = read;
        return written;
    }

    /// <summary>
    /// Zero for a letter that makes no short escape. A table, since escapes come in no order that a branch could
    /// predict.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static byte Unescape(byte letter) => letter switch
    {
        >= (byte)'b' and <= (byte)'t' => "\b\0\0\0\f\0\0\0\0\0\0\0\n\0\0\0\r\0\t"u8[letter - 'b'],
        (byte)'"' or (byte)'\\' or (byte)'/' => letter,
        _ => 0,
    };

    private static bool TryReadCodeUnit(ReadOnlySpan<byte> escape, out ushort unit)
    {
        // The parser would take trailing zero bytes too.
        unit = 0;
        return escape is [_, (byte)'u', _, _, _, not 0, ..]
            && ushort.TryParse(escape[2..6], NumberStyles.AllowHexSpecifier, CultureInfo.InvariantCulture, out unit);
    }

    /// <summary>Decodes up to the next quote or escape.</summary>
    private static bool TryReadRun(ReadOnlySpan<byte> json, Span<char> text, out int bytes, out int chars)
    {
        ReadOnlySpan<byte> run = json.IndexOfAny((byte)'"', (byte)'\\') is >= 0 and int end ? json[..end] : json;
        Utf8.ToUtf16(run, text, out bytes, out chars);
        return !run.ContainsAnyInRange((byte)0, (byte)0x1F);
    }
}
