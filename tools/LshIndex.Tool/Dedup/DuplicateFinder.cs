using LshIndex.Tool.Hosting;
using LshIndex.Tool.Input;
using LshIndex.Tool.Items;
using LshIndex.Tool.Output;

namespace LshIndex.Tool.Dedup;

/// <summary>Groups a stream of records by way of a temporary index. Keys must be those of <see cref="RecordKeys"/>.</summary>
internal static class DuplicateFinder
{
    /// <returns>The groups in the order of their kept records, and the number of items that can match nothing.</returns>
    public static (IReadOnlyList<Cluster> Groups, long Empty) Find(
        IEnumerable<InputRecord> records, ItemSpace space, ClusterKind kind, string folder, Func<ProgressBar> showReading, Session session)
    {
        // Nothing is ever replaced or deleted, and nothing needs to outlast the run.
        using SimilarityIndex index = SimilarityIndex.Create(folder, space.Space, new IndexOptions { Durability = Durability.Relaxed });
        long empty;
        using (showReading())
        {
            if (kind == ClusterKind.Greedy)
            {
                return FindGreedily(records, space, index, session.Cancellation);
            }

            empty = space.UpsertMany(index, records, session.Cancellation).Empty;
        }

        using var progress = new ProgressBar(session, "Grouping");
        return (index.Clusters(kind, progress, session.Cancellation), empty);
    }

    // Only kept records enter the index, so a heap of near-copies costs no more than as many different items.
    private static (IReadOnlyList<Cluster> Groups, long Empty) FindGreedily(
        IEnumerable<InputRecord> records, ItemSpace space, SimilarityIndex index, CancellationToken cancellation)
    {
        Dictionary<string, List<Match>> duplicates = [];
        long empty = 0;
        space.AddManyIfUnique(index, records, Collect, cancellation);
        return ([.. duplicates.OrderBy(group => RecordKeys.OrdinalOf(group.Key)).Select(group => new Cluster(group.Key, group.Value))], empty);

        void Collect(AddResult result)
        {
            empty += result.IsEmpty ? 1 : 0;
            if (result is { DuplicateOf: { } kept, Score: { } score })
            {
                (duplicates.TryGetValue(kept, out List<Match>? group) ? group : duplicates[kept] = []).Add(new Match(result.Key, score));
            }
        }
    }
}
