namespace LshIndex.Orleans.Tests.Support;

/// <summary>Compares a sharded index with one index that holds the same items.</summary>
internal static class Same
{
    public static async Task Queries<T>(
        SimilarityIndex<T> one, ShardedIndex<T> sharded, T[] items, QueryOptions options = null)
        where T : class => Assert.Equal(one.QueryMany(items, options).Select(Describe),
            (await sharded.QueryManyAsync(items, options).ToListAsync()).Select(Describe));

    public static async Task Pairs<T>(SimilarityIndex<T> one, ShardedIndex<T> sharded)
        where T : class => Assert.Equal(
            one.Pairs().Select(Describe).Order(), (await sharded.PairsAsync().ToListAsync()).Select(Describe).Order());

    /// <summary>The one index was filled in the order of its keys.</summary>
    public static async Task Clusters<T>(SimilarityIndex<T> one, ShardedIndex<T> sharded, Preference preference = null)
        where T : class
    {
        foreach (ClusterKind kind in Enum.GetValues<ClusterKind>())
        {
            IReadOnlyList<Cluster> expected = one.ClustersPreferring(preference ?? Preference.First, kind);
            Assert.NotEmpty(expected);
            Assert.Equal(expected.Select(Describe), (await sharded.ClustersAsync(kind, preference)).Select(Describe));
        }
    }

    public static string Describe(IReadOnlyList<Match> matches) =>
        string.Join(
            ' ', matches.Select(match => $"{match}{Describe(match.Overlap)}")) + (matches as PassageMatches)?.Coverage;

    private static string Describe(Pair pair) => $"{pair}{Describe(pair.Overlap)}";

    private static string Describe(Cluster cluster) => $"{cluster.Keep}: {Describe(cluster.Duplicates)}";

    private static string Describe(Overlap overlap) =>
        overlap is null
            ? ""
            : $"{overlap.Share} {overlap.StoredShare} {overlap.CopiedShare} {string.Join(' ', overlap.Passages)}";
}
