using System.Runtime.InteropServices;
using LshIndex.Hashing;

namespace LshIndex.Tests.Hashing;

public sealed class ProjectionKernelTests
{
    [Theory]
    [InlineData(0)]
    [InlineData(128)]
    [InlineData(256)]
    [InlineData(512)]
    public void Every_width_gives_the_exact_product_modulo_two_to_the_32(int width)
    {
        var random = new Random(width);
        foreach ((int words, int hashes, bool paired) in new[] { (1, 64, true), (1, 64, false), (37, 192, true), (37, 192, false) })
        {
            int[] matrix = new int[words * hashes], input = new int[words], sums = new int[hashes];
            random.NextBytes(MemoryMarshal.AsBytes(matrix.AsSpan()));
            random.NextBytes(MemoryMarshal.AsBytes(input.AsSpan()));
            matrix[0] = input[0] = unchecked((int)0x8000_8000);

            ProjectionKernel.Multiply(matrix, input, paired, sums, width);

            for (int hash = 0; hash < hashes; hash++)
            {
                Int128 sum = 0;
                for (int word = 0; word < words; word++)
                {
                    long weight = matrix[(((hash / 64 * words) + word) * 64) + (hash % 64)], x = input[word];
                    sum += paired ? ((long)(short)weight * (short)x) + ((weight >> 16) * (x >> 16)) : weight * x;
                }

                Assert.Equal((int)sum, sums[hash]);
            }
        }
    }

    [Fact]
    public void A_matrix_of_the_wrong_size_is_refused_before_it_is_read() =>
        Assert.Throws<ArgumentOutOfRangeException>(() => ProjectionKernel.Multiply(new int[64], new int[2], paired: false, new int[64], 128));
}
