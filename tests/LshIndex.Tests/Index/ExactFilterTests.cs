using System.Runtime.InteropServices;
using LshIndex.Engine;
using LshIndex.Hashing;
using LshIndex.Spaces;
using LshIndex.Storage;

namespace LshIndex.Tests.Index;

/// <summary>The filters behind the shortcuts, against brute force: each may keep too much, and must never lose a match.</summary>
public sealed class ExactFilterTests
{
    [Theory]
    [InlineData(0.3, 12)]
    [InlineData(0.5, 6)]
    [InlineData(0.6, 30)]
    [InlineData(0.8, 45)]
    [InlineData(0.9, 100)]
    [InlineData(1.0, 3)]
    public void A_crowd_keeps_every_set_that_reaches_the_threshold(double threshold, int core)
    {
        var random = new Random(core);
        using var crowd = new Crowd(threshold, new PageCache(1 << 30));
        (var item, var found, List<HashSet<int>> members, int atThreshold) = (new CrowdItem(), new Buffer<int>(), [], 0);
        for (int id = 0; id < 400; id++)
        {
            // Enough members that the lists of the core are closed along the way.
            int lost = random.Next(4) * random.Next(core / 3), extra = random.Next(1 + (core / 4));
            HashSet<int> set = [0, .. Enumerable.Range(0, core).Where(_ => random.Next(core) >= lost), .. Enumerable.Range(0, extra).Select(_ => random.Next(5 * core))];
            Assert.True(item.TryLoad(new Integers(), MemoryMarshal.AsBytes(set.ToArray().AsSpan())));
            found.Clear();
            Assert.True(crowd.TryFind(item, crowd.Count, (0, int.MaxValue), threshold, long.MaxValue, found));
            double[] scores = [.. members.Select(member => Texts.Jaccard(set, member))];
            Assert.Empty(Enumerable.Range(0, id).Where(other => scores[other] >= threshold).Except(found.Span.ToArray()));
            Assert.Distinct(found.Span.ToArray());
            atThreshold += scores.Count(score => score == threshold);
            Assert.True(crowd.TryAdd(id, item));
            members.Add(set);
        }

        Assert.NotEqual(0, atThreshold);
    }

    [Theory]
    [InlineData(false, 64, 1.0, 0.0)]
    [InlineData(false, 64, 1e-30, 0.0)]
    [InlineData(false, 64, 1e30, 0.0)]
    [InlineData(false, 200, 1.0, 1e4)]
    [InlineData(false, 3, 1.0, 0.0)]
    [InlineData(false, 17, 1.0, 0.0, 1e-3)]
    [InlineData(false, 17, 1.0, 0.0, 0.0)]
    [InlineData(true, 17, 1.0, 0.0, 1e-3)]
    [InlineData(true, 64, 1.0, 1e4)]
    [InlineData(true, 21, 1e30, 0.0)]
    public void Codes_keep_a_pair_exactly_at_the_radius_and_drop_most_distant_ones(
        bool isManhattan, int dimensions, double size, double shift, double radius = 0.25)
    {
        const int Block = DistanceKernel.Block;
        var random = new Random(dimensions);
        double[][] axes = [.. Enumerable.Range(0, 6).Select(_ => Enumerable.Range(0, dimensions).Select(_ => random.NextDouble() - 0.5).ToArray())];
        float[][] sample = [.. Enumerable.Range(0, 256).Select(_ => Next())];
        double typical = sample.Skip(1).Average(point => Distance(point, sample[0]));
        (CodeGrid grid, FineGrid fine, _, _) = ReductionFit.Choose(sample, typical * radius, isManhattan, default);

        // Some points lie nowhere near the sample, and one would overflow any sum.
        float[][] stored = [.. Enumerable.Range(0, Block).Select(i => i % 8 == 7 ? Array.ConvertAll(Next(), value => i == 7 ? 3e38f : value * 999) : Next())];
        var block = new short[grid.Rows * Block];
        for (int lane = 0; lane < Block; lane++)
        {
            CodeGrid.WriteStored(Code(stored[lane]), lane, block);
        }

        int distantKept = 0;
        for (int trial = 0; trial < 200; trial++)
        {
            // Some queries lie nearer than the radius that the grid was fitted to, and some farther.
            (int lane, int queries) = (trial % Block, trial % 5 < 2 ? 1 : DistanceKernel.Tile);
            double share = Math.Pow(10, -random.Next(1, 6)) * (radius < 0.1 ? 0.1 : 3);
            float[] query = [.. stored[lane].Zip(Next(), (near, far) => (float)(near + (share * (far - shift))))];
            var tile = new int[queries * grid.Rows];
            for (int number = 0; number < queries; number++)
            {
                grid.WriteQuery(Code(query), number, tile);
            }

            long[] pairs = Compare(tile, grid.LimitOf(Distance(query, stored[lane])), DistanceKernel.BestWidth);
            Assert.All(Enumerable.Range(0, queries), number => Assert.Contains(((long)number << 32) + 100 + lane, pairs));
            Assert.Equal(pairs, Compare(tile, grid.LimitOf(Distance(query, stored[lane])), Math.Min(128 << (trial % 2), DistanceKernel.BestWidth)));
            Assert.InRange(fine.LeastDistance(FineCode(query), FineCode(stored[lane])), double.MinValue, Distance(query, stored[lane]));
            distantKept += (pairs.Length / queries) - 1;
        }

        Assert.InRange(distantKept, 0, 200 * Block / 5);

        float[] Next()
        {
            double[] weights = Array.ConvertAll(axes, _ => random.NextDouble() - 0.5);
            return [.. Enumerable.Range(0, dimensions).Select(i => (float)(shift + (size * axes.Zip(weights, (axis, weight) => axis[i] * weight).Sum())))];
        }

        short[] Code(float[] point)
        {
            (var place, var code) = (new float[dimensions], new short[grid.Rows]);
            grid.Round(place, grid.Reduction.Place([.. point], place), code);
            return code;
        }

        byte[] FineCode(float[] point)
        {
            var code = new byte[fine.Bytes];
            fine.Round(point, code);
            return code;
        }

        long[] Compare(int[] tile, short limit, int width)
        {
            var pairs = new Buffer<long>();
            DistanceKernel.Compare(block, 100, tile, limit, isManhattan, width, pairs);
            return [.. pairs.Span.ToArray().Order()];
        }

        double Distance(float[] a, float[] b) =>
            isManhattan ? a.Zip(b, (x, y) => Math.Abs((double)x - y)).Sum() : Math.Sqrt(a.Zip(b, (x, y) => Math.Pow((double)x - y, 2)).Sum());
    }

    [Fact]
    public void Skipping_repeats_leaves_a_signature_as_it_is()
    {
        var random = new Random(1);
        var hasher = new MinHasher(seed: 5, rows: 1024);
        foreach (int distinct in new[] { 3, 400, 20_000 })
        {
            // The smallest values are those that a free slot could be mistaken for.
            ulong[] elements = [.. Enumerable.Range(0, 30_000).Select(_ => (ulong)random.Next(distinct)).Select(value => value < 2 ? value : Mixer.Mix(value))];
            Assert.Equal(Sign(elements, expected: 0), Sign(elements, elements.Length));
        }

        byte[] Sign(ulong[] elements, int expected)
        {
            var signature = new byte[hasher.SignatureBytes];
            hasher.Start(expected);
            Array.ForEach([.. elements.Chunk(256)], block => hasher.Add(block));
            hasher.Finish(signature);
            return signature;
        }
    }

    private sealed class Integers : ISetSketcher
    {
        public bool TryReadElements(ReadOnlySpan<byte> content, Buffer<ulong> distinct)
        {
            distinct.Clear();
            foreach (int value in MemoryMarshal.Cast<byte, int>(content))
            {
                distinct.Add(Mixer.Mix((ulong)value + 1));
            }

            return true;
        }
    }
}
