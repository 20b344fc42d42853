namespace LshIndex.Tests.Spaces.Distances;

public sealed class HammingSpaceTests
{
    [Theory]
    [InlineData(1, 0)]
    [InlineData(8, 8)]
    [InlineData(12, 2)]
    [InlineData(64, 0)]
    [InlineData(64, 1)]
    [InlineData(64, 2)]
    [InlineData(64, 3)]
    [InlineData(64, 4)]
    [InlineData(64, 5)]
    [InlineData(64, 6)]
    [InlineData(64, 10)]
    [InlineData(64, 30)]
    [InlineData(100, 7)]
    [InlineData(256, 31)]
    [InlineData(16_384, 12)]
    public void Every_pair_within_a_small_distance_is_found(int bits, int threshold)
    {
        var random = new Random(bits + threshold);
        Space<byte[]> space = Space.Hamming(bits, threshold, new() { Seed = bits });
        var pair = new SketchedPair<byte[]>(space);
        Assert.Equal(1, space.Recall);
        for (int i = 0; i < Math.Min(3000, 500_000 / bits); i++)
        {
            int distance = i % 4 == 0 ? random.Next(Math.Min(bits, threshold + 2) + 1) : threshold;
            byte[] a = Flip(new byte[(bits + 7) / 8], bits, random.Next(bits + 1), random);
            Assert.Equal(distance, pair.Of(a, Flip(a, bits, distance, random)).Score());
            Assert.Equal(distance <= threshold, pair.IsFound());
        }
    }

    [Theory]
    [InlineData(8)]
    [InlineData(32)]
    public void One_sampled_bit_collides_as_the_textbook_says(int distance)
    {
        var random = new Random(1);
        double shared = Enumerable.Range(0, 40).Sum(seed =>
            new SketchedPair<byte[]>(Space.Hamming(64, 3, new() { Bands = 1000, Rows = 1, Seed = seed })).Of(new byte[8], Flip(new byte[8], 64, distance, random)).SharedKeys());
        TestVectors.AssertRate(1 - (distance / 64.0), shared, 40 * 1000);
    }

    [Theory]
    [InlineData(256, 64, 0.99)]
    [InlineData(1024, 100, 0.99)]
    [InlineData(1001, 150, 0.7)]
    public void Sampled_bits_find_pairs_at_the_threshold_as_often_as_promised(int bits, int threshold, double recall)
    {
        var random = new Random(2);
        double found = 0, chance = 0;
        for (int seed = 0; seed < 100; seed++)
        {
            Space<byte[]> space = Space.Hamming(bits, threshold, new() { Recall = recall, Seed = seed });
            Assert.Equal(recall, space.Recall);
            chance = space.ChanceOfFinding(threshold).Value;
            var pair = new SketchedPair<byte[]>(space);
            byte[] a = Flip(new byte[(bits + 7) / 8], bits, bits / 2, random);
            found += Enumerable.Range(0, 50).Count(_ => pair.Of(a, Flip(a, bits, threshold, random)).IsFound());
        }

        Assert.InRange(found / 5000, recall, 1);
        TestVectors.AssertRate(chance, found, 5000);
    }

    [Fact]
    public void Unrelated_codes_are_seldom_candidates()
    {
        var random = new Random(3);
        var pair = new SketchedPair<byte[]>(Space.Hamming(64, 6));
        Assert.InRange(Enumerable.Range(0, 20_000).Count(_ => pair.Of(BitConverter.GetBytes(random.NextInt64()), BitConverter.GetBytes(random.NextInt64())).SharedKeys() > 0), 0, 12);
    }

    [Theory]
    [InlineData("FFF0")]
    [InlineData("FF0F")]
    [InlineData("0FFF")]
    public void Spare_bits_may_lie_where_any_common_packer_leaves_them(string hex) =>
        Assert.Equal(12, Space.Hamming(12, 1).Explain(new byte[2], Convert.FromHexString(hex)).Score);

    [Theory]
    [InlineData("FFFF", "4 spare bits")]
    [InlineData("FF", "has 8 bits in 1 bytes, but the index has 12 bits")]
    [InlineData("", "has 0 bits")]
    public void A_code_of_another_length_is_refused(string hex, string cause) =>
        Assert.Contains(cause, Assert.Throws<ArgumentException>(() => Space.Hamming(12, 1).Explain(new byte[2], Convert.FromHexString(hex))).Message);

    internal static byte[] Flip(byte[] code, int bits, int count, Random random)
    {
        int[] positions = [.. Enumerable.Range(0, bits)];
        random.Shuffle(positions);
        byte[] flipped = [.. code];
        foreach (int position in positions[..count])
        {
            flipped[position / 8] ^= (byte)(0x80 >> (position % 8));
        }

        return flipped;
    }
}
