using LshIndex.Tool.Hosting;
using LshIndex.Tool.Input;
using LshIndex.Tool.Items;
using LshIndex.Tool.Output;
using LshIndex.Tool.Verbs;

namespace LshIndex.Tool.Dedup;

/// <summary>Groups a stream of records by way of a temporary index. Keys must be those of <see cref="RecordKeys"/>.</summary>
internal static class DuplicateFinder
{
    /// <returns>
    /// The groups in the order of their kept records, the number of items that can match nothing, and that of the duplicates
    /// which differ from their kept item in a number.
    /// </returns>
    public static (IReadOnlyList<Cluster> Groups, long Empty, long WithOtherNumbers) Find(
        IEnumerable<InputRecord> records, ItemSpace space, Grouping grouping, string folder, long? inputBytes,
        Func<ProgressBar> showReading, Session session)
    {
        // Nothing is ever replaced or deleted, and nothing needs to outlast the run.
        var options = new IndexOptions { Durability = Durability.Relaxed, IsTemporary = true };
        using SimilarityIndex index = SimilarityIndex.Create(folder, ScratchSpace.For(space.Space, inputBytes), options);
        var numbers = NumberCheck.For(index);
        IReadOnlyList<Cluster> groups;
        long empty;
        if (grouping.GoesInInputOrder)
        {
            using ProgressBar reading = showReading();
            (groups, empty) = FindGreedily(records, space, index, numbers, session.Cancellation);
        }
        else
        {
            using (showReading())
            {
                empty = space.UpsertMany(index, numbers?.WatchStored(records) ?? records, session.Cancellation).Empty;
            }

            using var progress = new ProgressBar(session, "Grouping");
            groups = index.ClustersPreferring(grouping.ToPreference(), grouping.Kind, progress, session.Cancellation);
        }

        session.Messages.NoteCapped(index);
        return (groups, empty, numbers?.CountDiffering(groups, session.Cancellation) ?? 0);
    }

    // Only kept records enter the index, so a heap of near-copies costs no more than as many different items.
    private static (IReadOnlyList<Cluster> Groups, long Empty) FindGreedily(
        IEnumerable<InputRecord> records, ItemSpace space, SimilarityIndex index, NumberCheck? numbers,
        CancellationToken cancellation)
    {
        Dictionary<string, List<Match>> duplicates = [];
        long empty = 0;
        space.AddManyIfUnique(index, numbers?.WatchOffered(records) ?? records, Collect, cancellation);
        return ([.. duplicates.OrderBy(group => RecordKeys.OrdinalOf(group.Key)).Select(group => new Cluster(group.Key, group.Value))], empty);

        void Collect(AddResult result)
        {
            empty += result.IsEmpty ? 1 : 0;
            numbers?.Note(result);
            if (result is { DuplicateOf: { } kept, Score: { } score })
            {
                (duplicates.TryGetValue(kept, out List<Match>? group) ? group : duplicates[kept] = []).Add(new Match(result.Key, score));
            }
        }
    }
}
