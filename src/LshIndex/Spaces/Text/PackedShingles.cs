using System.Buffers.Binary;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using LshIndex.Hashing;

namespace LshIndex.Spaces.Text;

/// <summary>Hashes shingles of at most 8 bytes by packing them into an integer, so that no two of them collide.</summary>
internal static class PackedShingles
{
    public const int LongestBytes = sizeof(ulong);

    /// <summary>How many readable bytes must follow the text, since loads are wider than a shingle.</summary>
    public const int Padding = 16;

    /// <summary>The hash of the first <paramref name="length"/> bytes of padded text.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ulong Hash(ReadOnlySpan<byte> text, int length, ulong key) => Mixer.Mix((BinaryPrimitives.ReadUInt64LittleEndian(text) & Mask(length)) ^ key);

    /// <summary>Fills <paramref name="hashes"/> with the <see cref="Hash"/> at each successive byte of padded text.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void HashEach(ReadOnlySpan<byte> text, int length, ulong key, Span<ulong> hashes)
    {
        // Lane i takes bytes i to i + 7 of a 16-byte load.
        const ulong FirstWindow = 0x0706050403020100, NextWindow = 0x0101010101010101;
        ArgumentOutOfRangeException.ThrowIfLessThan(text.Length, hashes.Length + Padding - 1);
        ref byte bytes = ref MemoryMarshal.GetReference(text);
        ref ulong output = ref MemoryMarshal.GetReference(hashes);
        int i = 0;
        if (Avx512BW.IsSupported && Avx512DQ.IsSupported)
        {
            Vector512<byte> windows = Vector512.CreateSequence(FirstWindow, NextWindow).AsByte();
            Vector512<ulong> mask = Vector512.Create(Mask(length)), keys = Vector512.Create(key);
            Vector512<ulong> first = Vector512.Create(0xBF58476D1CE4E5B9), second = Vector512.Create(0x94D049BB133111EB);
            for (; i <= hashes.Length - 8; i += 8)
            {
                Vector512<byte> loaded = Vector512.Create(Vector128.LoadUnsafe(ref bytes, (nuint)i));
                Vector512<ulong> value = (Avx512BW.Shuffle(loaded, windows).AsUInt64() & mask) ^ keys;
                value = Avx512DQ.MultiplyLow(value ^ (value >>> 30), first);
                value = Avx512DQ.MultiplyLow(value ^ (value >>> 27), second);
                (value ^ (value >>> 31)).StoreUnsafe(ref output, (nuint)i);
            }
        }
        else if (Avx2.IsSupported)
        {
            Vector256<byte> windows = Vector256.CreateSequence(FirstWindow, NextWindow).AsByte();
            Vector256<ulong> mask = Vector256.Create(Mask(length)), keys = Vector256.Create(key);
            for (; i <= hashes.Length - 4; i += 4)
            {
                Vector256<byte> loaded = Vector256.Create(Vector128.LoadUnsafe(ref bytes, (nuint)i));
                Vector256<ulong> value = (Avx2.Shuffle(loaded, windows).AsUInt64() & mask) ^ keys;
                value = (value ^ (value >>> 30)) * 0xBF58476D1CE4E5B9;
                value = (value ^ (value >>> 27)) * 0x94D049BB133111EB;
                (value ^ (value >>> 31)).StoreUnsafe(ref output, (nuint)i);
            }
        }

        for (; i < hashes.Length; i++)
        {
            hashes[i] = Hash(text[i..], length, key);
        }
    }

    private static ulong Mask(int length) => ulong.MaxValue >> (64 - (8 * length));
}
