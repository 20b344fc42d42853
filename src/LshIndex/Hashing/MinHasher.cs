using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace LshIndex.Hashing;

/// <summary>Builds MinHash signatures of 16 bits a row, one set at a time. Part of the file format. Not thread-safe.</summary>
internal sealed class MinHasher
{
    // Looking for repeats pays from so many elements times rows on. A larger table of them would leave the processor's cache.
    private const int LeastWorthSifting = 100_000, MostRecent = 1 << 12;

    private readonly Buffer<ulong> _recent = new(), _sifted = new();
    private readonly uint[] _multipliers;
    private readonly ulong[] _salts;
    private readonly uint[] _minima;

    /// <summary>Draws the hash functions. The rows are a multiple of 16, at least 32.</summary>
    public MinHasher(ulong seed, int rows)
    {
        (_multipliers, _salts, _minima) = (new uint[rows], new ulong[rows], new uint[rows]);
        var random = new SeededRandom(seed);
        for (int row = 0; row < rows; row++)
        {
            _multipliers[row] = (uint)random.NextUInt64() | 1;
            _salts[row] = random.NextUInt64();
        }
    }

    public int SignatureBytes => _minima.Length * sizeof(ushort);

    /// <summary>The value that seeds the hashes of elements.</summary>
    public static ulong ElementKey(ulong seed) => Mixer.Combine(seed, 1);

    /// <summary>The number of rows in which two signatures of one length agree.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static int CountEqualRows(ReadOnlySpan<byte> first, ReadOnlySpan<byte> second)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(second.Length, first.Length);
        ref byte a = ref MemoryMarshal.GetReference(first);
        ref byte b = ref MemoryMarshal.GetReference(second);
        if (Vector256.IsHardwareAccelerated)
        {
            int equalBytes = 0;
            for (nuint i = 0; i + 32 <= (nuint)first.Length; i += 32)
            {
                Vector256<ushort> equal = Vector256.Equals(Vector256.LoadUnsafe(ref a, i).AsUInt16(), Vector256.LoadUnsafe(ref b, i).AsUInt16());
                equalBytes += BitOperations.PopCount(equal.AsByte().ExtractMostSignificantBits());
            }

            return equalBytes / sizeof(ushort);
        }

        Vector128<ushort> counts = Vector128<ushort>.Zero;
        for (nuint i = 0; i + 16 <= (nuint)first.Length; i += 16)
        {
            counts -= Vector128.Equals(Vector128.LoadUnsafe(ref a, i).AsUInt16(), Vector128.LoadUnsafe(ref b, i).AsUInt16());
        }

        return Vector128.Sum(counts);
    }

    /// <summary>Begins a set. Its expected size, repeats included, affects only the speed.</summary>
    public void Start(int elements = 0)
    {
        _minima.AsSpan().Fill(uint.MaxValue);
        bool sifts = (long)elements * _minima.Length >= LeastWorthSifting;
        Span<ulong> recent = _recent.Reset(sifts ? (int)BitOperations.RoundUpToPowerOf2((uint)Math.Min(elements, MostRecent)) : 0);
        if (!recent.IsEmpty)
        {
            // A free slot holds a value that belongs in another.
            recent.Clear();
            recent[0] = 1;
        }
    }

    /// <summary>Takes in elements by their well-mixed hashes. Order and repeats do not matter.</summary>
    public void Add(ReadOnlySpan<ulong> elements) => MinHashKernel.Update(_recent.Count > 0 ? Sift(elements) : elements, _multipliers, _minima);

    /// <summary>Writes the signature. Each minimum is remixed first, since its own bits are far from uniform.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Finish(Span<byte> signature)
    {
        (uint[] minima, ulong[] salts) = (_minima, _salts);
        Span<ushort> rows = MemoryMarshal.Cast<byte, ushort>(signature);
        for (int row = 0; row < minima.Length; row++)
        {
            rows[row] = (ushort)(Mixer.Mix(salts[row] + minima[row]) >> 48);
        }
    }

    /// <summary>Leaves out the elements that came lately, which are most of those of a long text.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private ReadOnlySpan<ulong> Sift(ReadOnlySpan<ulong> elements)
    {
        Span<ulong> sifted = _sifted.Reset(elements.Length);
        ref ulong recent = ref MemoryMarshal.GetReference(_recent.Span);
        ref ulong output = ref MemoryMarshal.GetReference(sifted);
        (nuint mask, nuint count) = ((nuint)_recent.Count - 1, 0);
        foreach (ulong element in elements)
        {
            ref ulong slot = ref Unsafe.Add(ref recent, (nuint)element & mask);
            Unsafe.Add(ref output, count) = element;
            count += Unsafe.BitCast<bool, byte>(slot != element);
            slot = element;
        }

        return sifted[..(int)count];
    }
}
