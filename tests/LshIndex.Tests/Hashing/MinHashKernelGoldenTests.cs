using System.Runtime.InteropServices;
using LshIndex.Hashing;

namespace LshIndex.Tests.Hashing;

public class MinHashKernelGoldenTests
{
    private delegate void Kernel(ReadOnlySpan<ulong> elements, ReadOnlySpan<uint> multipliers, Span<uint> minima);

    public static TheoryData<int> RowCounts => [32, 48, 64, 80, 96, 112, 128, 176, 304];

    [Theory]
    [MemberData(nameof(RowCounts))]
    public void Every_width_gives_the_minima_of_the_definition(int rows)
    {
        var random = new SeededRandom((ulong)rows);
        uint[] multipliers = [.. Enumerable.Range(0, rows).Select(_ => (uint)random.NextUInt64() | 1)];
        foreach (int count in new[] { 1, 2, 7, 100 })
        {
            ulong[] elements = [.. Enumerable.Range(0, count).Select(_ => random.NextUInt64())];
            uint[] expected = [.. multipliers.Select(a => elements.Min(x => (uint)((a * (x & uint.MaxValue)) + (x >> 32))))];
            foreach (Kernel kernel in new Kernel[] { MinHashKernel.UpdateScalar, MinHashKernel.Update128, MinHashKernel.Update256, MinHashKernel.Update512, MinHashKernel.Update })
            {
                uint[] minima = [.. Enumerable.Repeat(uint.MaxValue, rows)];
                kernel(elements.AsSpan(0, count / 2), multipliers, minima);
                kernel(elements.AsSpan(count / 2), multipliers, minima);
                Assert.Equal(expected, minima);
            }
        }
    }

    [Theory]
    [MemberData(nameof(RowCounts))]
    public void Rows_are_equal_only_when_both_of_their_bytes_are(int rows)
    {
        var random = new Random(rows);
        ushort[] a = random.GetItems<ushort>([0x0000, 0x00FF, 0xFF00], rows), b = random.GetItems<ushort>([0x0000, 0x00FF, 0xFF00], rows);
        Assert.Equal(a.Zip(b).Count(row => row.First == row.Second), MinHasher.CountEqualRows(MemoryMarshal.AsBytes(a.AsSpan()), MemoryMarshal.AsBytes(b.AsSpan())));
    }
}
