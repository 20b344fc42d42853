using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace LshIndex.Spaces.Text;

/// <summary>Folds runs of ASCII, 64 or 16 bytes at a time, without the Unicode table. Immutable.</summary>
internal sealed class AsciiFolder
{
    private const byte Space = (byte)' ';

    // For each 8-bit mask, the positions of its set bits, a byte each: the shuffle that packs the bytes to keep.
    private static readonly ulong[] PackingShuffles = MakePackingShuffles();

    private readonly byte[] _map = new byte[128];

    // Bit h of byte l is set when the character 16h + l becomes a space.
    private readonly Vector128<byte> _spaceBits;
    private readonly byte _caseBit;

    public AsciiFolder(TextFolding folding)
    {
        _caseBit = (byte)(folding.HasFlag(TextFolding.KeepCase) ? 0 : 'a' - 'A');
        ReadOnlySpan<byte> punctuation = folding.HasFlag(TextFolding.KeepPunctuation) ? [] : "!\"#%&'()*,-./:;?@[\\]_{}"u8;
        Span<byte> spaceBits = stackalloc byte[16];
        for (byte c = 0; c < _map.Length; c++)
        {
            bool isSpace = c is <= Space or 0x7F || punctuation.Contains(c);
            _map[c] = isSpace ? Space : char.IsAsciiLetterUpper((char)c) ? (byte)(c | _caseBit) : c;
            spaceBits[c & 15] |= (byte)(isSpace ? 1 << (c >> 4) : 0);
        }

        _spaceBits = Vector128.Create<byte>(spaceBits);
    }

    /// <summary>Folds up to the first byte outside ASCII, or the end.</summary>
    /// <param name="text">The text.</param>
    /// <param name="output">At least as long as the text. Bytes past those written are overwritten too.</param>
    /// <param name="afterSpace">Whether a leading space is to be dropped.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public (int Read, int Written) Fold(ReadOnlySpan<byte> text, Span<byte> output, bool afterSpace)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(output.Length, text.Length);
        var at = new Position { AfterSpace = afterSpace ? 1u : 0u };
        if (Avx512Vbmi2.IsSupported && Avx512Vbmi.IsSupported)
        {
            at = Fold512(text, ref MemoryMarshal.GetReference(output), at);
        }

        if (Vector128.IsHardwareAccelerated)
        {
            at = Fold128(text, ref MemoryMarshal.GetReference(output), at);
        }

        for (; at.Read < text.Length && text[at.Read] < 0x80; at.Read++)
        {
            byte folded = output[at.Written] = _map[text[at.Read]];
            uint isSpace = folded == Space ? 1u : 0u;
            at.Written += 1 - (int)(isSpace & at.AfterSpace);
            at.AfterSpace = isSpace;
        }

        return (at.Read, at.Written);
    }

    private static ulong[] MakePackingShuffles()
    {
        var shuffles = new ulong[256];
        for (int mask = 1; mask < shuffles.Length; mask++)
        {
            shuffles[mask] = (shuffles[mask & (mask - 1)] << 8) | (uint)BitOperations.TrailingZeroCount(mask);
        }

        return shuffles;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Position Fold512(ReadOnlySpan<byte> text, ref byte output, Position at)
    {
        Vector512<byte> lowMap = Vector512.Create(_map), highMap = Vector512.Create(_map, 64), space = Vector512.Create(Space);
        Vector512<byte> previousLane = Vector512<byte>.Indices - Vector512<byte>.One;
        Vector512<byte> before = at.AfterSpace == 0 ? Vector512<byte>.Zero : space;
        for (; at.Read <= text.Length - 64; at.Read += 64)
        {
            Vector512<byte> bytes = Vector512.LoadUnsafe(in text[at.Read]);
            if (bytes.ExtractMostSignificantBits() != 0)
            {
                break;
            }

            // Lane 0's index wraps to 255, which selects the last lane of the second table: the block before.
            Vector512<byte> folded = Avx512Vbmi.PermuteVar64x8x2(lowMap, bytes, highMap);
            Vector512<byte> shifted = Avx512Vbmi.PermuteVar64x8x2(folded, previousLane, before);
            Vector512<byte> keep = ~Vector512.Equals((folded ^ space) | (shifted ^ space), Vector512<byte>.Zero);
            Avx512Vbmi2.Compress(Vector512<byte>.Zero, keep, folded).StoreUnsafe(ref output, (nuint)at.Written);
            at.Written += BitOperations.PopCount(keep.ExtractMostSignificantBits());
            before = folded;
        }

        at.AfterSpace = before.GetElement(63) == Space ? 1u : 0u;
        return at;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Position Fold128(ReadOnlySpan<byte> text, ref byte output, Position at)
    {
        ulong[] shuffles = PackingShuffles;
        Vector128<byte> bitOfRow = Vector128.Create(0x8040201008040201).AsByte(), spaceBits = _spaceBits, caseBit = Vector128.Create(_caseBit);
        for (; at.Read <= text.Length - 16; at.Read += 16)
        {
            Vector128<byte> bytes = Vector128.LoadUnsafe(in text[at.Read]);
            if (bytes.ExtractMostSignificantBits() != 0)
            {
                break;
            }

            Vector128<byte> spaceBit = Vector128.ShuffleNative(spaceBits, bytes & Vector128.Create((byte)15)) & Vector128.ShuffleNative(bitOfRow, bytes >>> 4);
            Vector128<byte> isKept = Vector128.Equals(spaceBit, Vector128<byte>.Zero);
            Vector128<byte> isCapital = Vector128.LessThan(bytes - Vector128.Create((byte)'A'), Vector128.Create((byte)26));
            Vector128<byte> folded = Vector128.ConditionalSelect(isKept, bytes | (isCapital & caseBit), Vector128.Create(Space));

            uint spaces = isKept.ExtractMostSignificantBits() ^ 0xFFFF;
            uint keep = ~(spaces & ((spaces << 1) | at.AfterSpace));
            (byte low, byte high) = ((byte)keep, (byte)(keep >> 8));
            Vector128<ulong> packed = Vector128.ShuffleNative(folded, Vector128.Create(shuffles[low], shuffles[high] + 0x0808080808080808).AsByte()).AsUInt64();
            Unsafe.WriteUnaligned(ref Unsafe.Add(ref output, at.Written), packed[0]);
            at.Written += BitOperations.PopCount(low);
            Unsafe.WriteUnaligned(ref Unsafe.Add(ref output, at.Written), packed[1]);
            at.Written += BitOperations.PopCount(high);
            at.AfterSpace = spaces >> 15;
        }

        return at;
    }

    private struct Position
    {
        public int Read;
        public int Written;
        public uint AfterSpace;
    }
}
