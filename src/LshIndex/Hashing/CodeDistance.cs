using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace LshIndex.Hashing;

/// <summary>Distances between two byte strings of one length, for signature checks.</summary>
internal static class CodeDistance
{
    /// <summary>The length of what <see cref="NibblePenalty"/> compares is a multiple of this.</summary>
    public const int NibbleChunkBytes = 128;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static int DifferingBits(ReadOnlySpan<byte> a, ReadOnlySpan<byte> b)
    {
        ReadOnlySpan<ulong> left = MemoryMarshal.Cast<byte, ulong>(a), right = MemoryMarshal.Cast<byte, ulong>(b)[..left.Length];
        int count = 0;
        for (int i = 0; i < left.Length; i++)
        {
            count += BitOperations.PopCount(left[i] ^ right[i]);
        }

        for (int i = left.Length * sizeof(ulong); i < a.Length; i++)
        {
            count += BitOperations.PopCount((uint)(a[i] ^ b[i]));
        }

        return count;
    }

    /// <summary>Whether two bitmaps of one length differ in no more than so many bits. It gives up early, by cache lines.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool DifferInAtMost(int bits, ReadOnlySpan<ulong> a, ReadOnlySpan<ulong> b)
    {
        for (; a.Length >= 8 && b.Length >= 8 && bits >= 0; a = a[8..], b = b[8..])
        {
            bits -= BitOperations.PopCount(a[0] ^ b[0]) + BitOperations.PopCount(a[1] ^ b[1])
                + BitOperations.PopCount(a[2] ^ b[2]) + BitOperations.PopCount(a[3] ^ b[3])
                + BitOperations.PopCount(a[4] ^ b[4]) + BitOperations.PopCount(a[5] ^ b[5])
                + BitOperations.PopCount(a[6] ^ b[6]) + BitOperations.PopCount(a[7] ^ b[7]);
        }

        for (int i = 0; i < a.Length && bits >= 0; i++)
        {
            bits -= BitOperations.PopCount(a[i] ^ b[i]);
        }

        return bits >= 0;
    }

    /// <summary>The sum, over the 4-bit numbers, of the penalty for their difference modulo 16. No penalty may exceed 15.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static int NibblePenalty(ReadOnlySpan<byte> a, ReadOnlySpan<byte> b, Vector128<byte> penalties)
    {
        const int Chunk = NibbleChunkBytes / 16;
        ReadOnlySpan<Vector128<byte>> left = MemoryMarshal.Cast<byte, Vector128<byte>>(a), right = MemoryMarshal.Cast<byte, Vector128<byte>>(b);
        Vector128<byte> low = Vector128.Create((byte)15);
        Vector128<ushort> total = Vector128<ushort>.Zero;
        for (int start = 0; start < left.Length; start += Chunk)
        {
            // A chunk adds at most 16 x 15 to a lane, which fits a byte.
            Vector128<byte> sum = Vector128<byte>.Zero;
            for (int i = start; i < start + Chunk; i++)
            {
                Vector128<byte> x = left[i], y = right[i];
                sum += Vector128.ShuffleNative(penalties, (x - y) & low);
                sum += Vector128.ShuffleNative(penalties, ((x.AsUInt16() >> 4).AsByte() - (y.AsUInt16() >> 4).AsByte()) & low);
            }

            total += Vector128.WidenLower(sum) + Vector128.WidenUpper(sum);
        }

        return Vector128.Sum(total);
    }

    /// <summary>The sum of the bytes' differences, each taken the shorter way round 256. The length is a multiple of 16.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int CircularDifference(ReadOnlySpan<byte> a, ReadOnlySpan<byte> b)
    {
        Vector128<ushort> total = Vector128<ushort>.Zero;
        for (int i = 0; i < a.Length; i += 16)
        {
            Vector128<byte> x = Vector128.Create(a[i..]), y = Vector128.Create(b[i..]), apart = Vector128.Min(x - y, y - x);
            total += Vector128.WidenLower(apart) + Vector128.WidenUpper(apart);
        }

        return Vector128.Sum(total);
    }
}
