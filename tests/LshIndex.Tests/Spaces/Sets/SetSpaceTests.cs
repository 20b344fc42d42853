using LshIndex.Spaces;

namespace LshIndex.Tests.Spaces;

public class SetSpaceTests
{
    [Fact]
    public void The_bit_vectors_10111_and_10011_score_three_quarters() => Assert.Equal(0.75, Space.Set<int>().Explain([0, 2, 3, 4], [0, 3, 4]).Score);

    [Fact]
    public void Order_repeats_and_the_kind_of_collection_do_not_matter()
    {
        Space<IReadOnlyCollection<string>> space = Space.Set<string>();
        string[] set = ["a", "", "B"];
        foreach (IReadOnlyCollection<string> same in new IReadOnlyCollection<string>[] { new List<string> { "B", "a", "", "a" }, set.ToHashSet(), new Queue<string>(set) })
        {
            Assert.Equal(space.Holding(set).Signature, space.Holding(same).Signature);
            Assert.Equal(1, space.Explain(set, same).Score);
        }
    }

    [Fact]
    public void Strings_are_compared_exactly() => Assert.Equal(0, Space.Set<string>().Explain(["a", "b\0", "\uD800"], ["A", "b", "\uD801"]).Score);

    [Fact]
    public void Elements_come_back_as_given()
    {
        Assert.Equal([long.MaxValue, 0, -1, long.MinValue, 0], Space.Set<long>().RoundTrip([long.MaxValue, 0, -1, long.MinValue, 0]));
        Assert.Equal([int.MinValue, 64, int.MaxValue], Space.Set<int>().RoundTrip([int.MinValue, 64, int.MaxValue]));
        Assert.Equal(["", "\uD800", new string('é', 200)], Space.Set<string>().RoundTrip(["", "\uD800", new string('é', 200)]));
    }

    [Fact]
    public void An_empty_set_has_no_signature() => Assert.True(Space.Set<int>().Holding([]).Signature.IsEmpty);

    [Fact]
    public void A_null_element_is_refused() => Assert.Contains("null element", Assert.Throws<ArgumentException>(() => Space.Set<string>().Explain(["a", null], ["a"])).Message);

    [Fact]
    public void Sketching_and_scoring_allocate_nothing()
    {
        Assert.Equal(0, Space.Set<int>().AllocatedBy(new[] { 1, 2 }, new List<int> { 2, 3 }, Enumerable.Range(0, 1000).ToHashSet()));
        Assert.Equal(0, Space.Set<string>().AllocatedBy(new[] { "a" }, new HashSet<string> { "a", "b" }));
    }

    // One sketcher throughout, so that its table grows in mid-comparison, is reused, and wraps its visit counter.
    [Fact]
    public void Scores_equal_brute_force_unless_they_miss_the_threshold()
    {
        Space<IReadOnlyCollection<int>> space = Space.Set<int>();
        Sketcher<IReadOnlyCollection<int>> query = space.Holding([]), stored = space.Holding([]);
        var random = new Random(3);
        foreach (int size in new[] { 1, 60, 900, 5, 70_000, 3000, 200 })
        {
            int[] held = Draw(size, 2 * size);
            query.Sketch(held);
            for (int round = 0; round < (size > 10_000 ? 6 : 300); round++)
            {
                int[] other = round % 3 == 0 ? [.. held, .. Draw(1 + (size / 10), 4 * size)] : Draw(random.Next(1, (2 * size) + 600), 2 * size + random.Next(2000));
                double truth = Sketches.Jaccard(held, other), threshold = random.GetItems([0, truth, random.NextDouble()], 1)[0];
                stored.Sketch(other);
                query.Aim(threshold, scanning: true);
                double score = query.Score(stored.Signature, stored.Content);
                Assert.True(truth >= threshold ? score == truth : score < threshold, $"Scored {score}, not {truth}, at the threshold {threshold}.");
            }
        }

        int[] Draw(int count, int range) => [.. Enumerable.Range(0, count).Select(_ => random.Next(range))];
    }

    [Fact]
    public void A_sketcher_still_works_after_letting_go_of_a_huge_set()
    {
        Space<IReadOnlyCollection<int>> space = Space.Set<int>();
        Sketcher<IReadOnlyCollection<int>> query = space.Holding([1, 2]), huge = space.Holding([.. Enumerable.Range(0, 2_000_000)]), small = space.Holding([2]);
        query.Aim(0, scanning: true);
        Assert.Equal(1e-6, query.Score(huge.Signature, huge.Content));
        Assert.Equal(0.5, query.Score(small.Signature, small.Content));
        query.Sketch([1, 2, 3, 4]);
        Assert.Equal(0.25, query.Score(small.Signature, small.Content));
    }
}
