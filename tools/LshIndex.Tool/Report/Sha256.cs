using System.Buffers.Binary;
using static System.Numerics.BitOperations;

namespace LshIndex.Tool.Report;

/// <summary>
/// SHA-256 (FIPS 180-4), for the page's content security policy. On Linux .NET's own needs OpenSSL, and aborts the
/// process where that is absent.
/// </summary>
internal static class Sha256
{
    private const int BlockBytes = 64, Rounds = 64;

    private static readonly int[] Primes =
        [.. Enumerable.Range(2, 310).Where(number => Enumerable.Range(2, number - 2).All(factor => number % factor != 0))];

    private static readonly uint[] RoundConstants = Array.ConvertAll(Primes, prime => Fraction(Math.Cbrt(prime)));

    public static byte[] Of(ReadOnlySpan<byte> message)
    {
        var padded = new byte[(message.Length + sizeof(long) + BlockBytes) / BlockBytes * BlockBytes];
        message.CopyTo(padded);
        padded[message.Length] = 0x80;
        BinaryPrimitives.WriteInt64BigEndian(padded.AsSpan(^sizeof(long)), 8L * message.Length);
        uint[] state = Array.ConvertAll(Primes[..8], prime => Fraction(Math.Sqrt(prime)));
        for (int start = 0; start < padded.Length; start += BlockBytes)
        {
            Compress(state, padded.AsSpan(start, BlockBytes));
        }

        return [.. state.SelectMany(word => new[] { word >> 24, word >> 16, word >> 8, word }, (_, part) => (byte)part)];
    }

    private static uint Fraction(double root) => (uint)(root % 1 * (1L << 32));

    private static void Compress(uint[] state, ReadOnlySpan<byte> block)
    {
        Span<uint> words = stackalloc uint[Rounds];
        Span<uint> v = [.. state];
        for (int i = 0; i < Rounds; i++)
        {
            words[i] = i < 16
                ? BinaryPrimitives.ReadUInt32BigEndian(block[(4 * i)..])
                : words[i - 16] + Spread(words[i - 15], 7, 18, 3) + words[i - 7] + Spread(words[i - 2], 17, 19, 10);
            uint choice = (v[4] & v[5]) ^ (~v[4] & v[6]), majority = (v[0] & v[1]) ^ (v[0] & v[2]) ^ (v[1] & v[2]);
            uint first = v[7] + Stir(v[4], 6, 11, 25) + choice + RoundConstants[i] + words[i];
            uint second = Stir(v[0], 2, 13, 22) + majority;
            v[..^1].CopyTo(v[1..]);
            v[4] += first;
            v[0] = first + second;
        }

        for (int i = 0; i < state.Length; i++)
        {
            state[i] += v[i];
        }
    }

    private static uint Spread(uint word, int a, int b, int shift) =>
        RotateRight(word, a) ^ RotateRight(word, b) ^ (word >> shift);

    private static uint Stir(uint word, int a, int b, int c) =>
        RotateRight(word, a) ^ RotateRight(word, b) ^ RotateRight(word, c);
}
