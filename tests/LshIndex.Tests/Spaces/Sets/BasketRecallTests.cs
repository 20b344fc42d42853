using System.Globalization;
using Xunit.Abstractions;

namespace LshIndex.Tests.Spaces;

/// <summary>Every 25th of Tom Brijs's retail baskets, through a real index, against brute force.</summary>
public class BasketRecallTests(ITestOutputHelper output)
{
    [SkippableTheory]
    [InlineData(0.5)]
    [InlineData(0.8)]
    public void Sets_of_integers(double threshold) => AssertRecall(Space.Set<int>(threshold), basket => basket, _ => 1);

    [SkippableTheory]
    [InlineData(0.5)]
    [InlineData(0.8)]
    public void Sets_of_strings(double threshold) => AssertRecall(Space.Set<string>(threshold), basket => [.. basket.Select(item => $"{item}")], _ => 1);

    [SkippableTheory]
    [InlineData(0.5)]
    [InlineData(0.8)]
    public void Bags(double threshold)
    {
        AssertRecall(Space.Bag<int>(threshold), basket => basket.ToDictionary(item => item, Weight), Weight);

        static double Weight(int item) => 0.25 * (1 + (item % 7));
    }

    private static double SharedWeight(int[] a, int[] b, Func<int, double> weight)
    {
        double shared = 0;
        for (int i = 0, j = 0; i < a.Length && j < b.Length;)
        {
            (int x, int y) = (a[i], b[j]);
            shared += x == y ? weight(x) : 0;
            (i, j) = (x <= y ? i + 1 : i, x >= y ? j + 1 : j);
        }

        return shared;
    }

    private void AssertRecall<T>(Space<T> space, Func<int[], T> toItem, Func<int, double> weight)
    {
        int[][] baskets =
        [
            .. File.ReadLines(Repository.RealData("baskets.txt")).Where((_, line) => line % 25 == 0)
                .Select(line => line.Split(' ', StringSplitOptions.RemoveEmptyEntries).Select(item => int.Parse(item, CultureInfo.InvariantCulture)).Distinct().Order().ToArray()),
        ];
        double[] totals = [.. baskets.Select(basket => basket.Sum(weight))];
        HashSet<Pair> truth = [];
        for (int a = 0; a < baskets.Length; a++)
        {
            for (int b = a + 1; b < baskets.Length; b++)
            {
                double shared = SharedWeight(baskets[a], baskets[b], weight), score = shared / (totals[a] + totals[b] - shared);
                if (score >= space.Threshold)
                {
                    truth.Add(new Pair($"{a:D5}", $"{b:D5}", score));
                }
            }
        }

        using var folder = new TempFolder();
        using SimilarityIndex<T> index = SimilarityIndex.Create(folder["baskets"], space);
        index.UpsertMany(baskets.Select((basket, i) => KeyValuePair.Create($"{i:D5}", toItem(basket))));
        HashSet<Pair> found = [.. index.Pairs()];
        output.WriteLine($"Found {found.Count} of {truth.Count} pairs.");
        Assert.Subset(truth, found);
        Assert.InRange(found.Count / (double)truth.Count, 0.99, 1);
    }
}
