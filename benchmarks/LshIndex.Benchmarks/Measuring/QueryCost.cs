using LshIndex.Benchmarks.Corpora;

namespace LshIndex.Benchmarks.Measuring;

/// <summary>Something to query. <paramref name="Candidates"/> reads its running count of candidates, if it keeps one.</summary>
internal sealed record Searchable<T>(Func<T, IReadOnlyList<Match>> Query, Func<long>? Candidates = null)
{
    public static implicit operator Searchable<T>(SimilarityIndex<T> index) => new(item => index.Query(item), () => index.GetStatistics().Candidates);
}

/// <summary>What a workload costs on one thread, and how well it is answered. The times are seconds a query.</summary>
internal sealed record QueryCost(double Fresh, double Copy, double Recall, double? FreshCandidates, double? CopyCandidates)
{
    // Float rounding in a cosine. One shingle moves a text's score a hundred times as far.
    private const double ScoreTolerance = 1e-5;

    /// <summary>Recall, then the candidates of a fresh query and of a near-copy.</summary>
    public string Quality => $"{Recall:F4}" + (FreshCandidates is double fresh && CopyCandidates is double copy ? $"; {Show.Digits(fresh)} / {Show.Digits(copy)}" : "");

    public static QueryCost Warm<T>(Searchable<T> target, Workload<T> workload)
    {
        WarmUp(target, workload);
        return Measure(target, workload);
    }

    public static void WarmUp<T>(Searchable<T> target, Workload<T> workload) => Timing.WarmUp(() => Measure(target, workload));

    /// <summary>Runs each query once, and throws if a near-copy is found with a wrong score.</summary>
    public static QueryCost Measure<T>(Searchable<T> target, Workload<T> workload)
    {
        int found = 0;
        long? before = target.Candidates?.Invoke();
        double fresh = Timing.PerCall(workload.Fresh, item => target.Query(item));
        long? between = target.Candidates?.Invoke();
        double copy = Timing.PerCall(workload.Copies, query => found += Finds(target.Query(query.Item), query) ? 1 : 0);
        long? after = target.Candidates?.Invoke();
        double copies = workload.Copies.Length;
        return new(fresh, copy, found / copies, (between - before) / (double)workload.Fresh.Length, (after - between) / copies);
    }

    public static bool Finds<T>(IReadOnlyList<Match> matches, NearCopy<T> query)
    {
        for (int i = 0; i < matches.Count; i++)
        {
            if (matches[i].Key == query.Key)
            {
                return Math.Abs(matches[i].Score - query.Score) <= ScoreTolerance
                    ? true
                    : throw new InvalidOperationException($"Item {query.Key} came back with the score {matches[i].Score}, but the truth is {query.Score}.");
            }
        }

        return false;
    }
}
