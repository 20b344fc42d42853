using System.Collections.Concurrent;
using LshIndex.Tool.Input;

namespace LshIndex.Tool.Dedup;

/// <summary>
/// Counts the duplicates whose numbers are not those of their kept item. So that it reads only the texts that end up in a group,
/// it takes them from the temporary index at the end, and notes on their way only those that the index will lack.
/// </summary>
internal sealed class NumberCheck(Space<string> space)
{
    private readonly Dictionary<string, int> _noted = [];
    private readonly ConcurrentQueue<string> _unanswered = [];

    /// <summary>Null in a space that has no use for <c>--same-numbers</c>, or has it already.</summary>
    public static NumberCheck? For(Space space) =>
        space is Space<string> { Name: "text" or "edit" } texts && !space.Settings.ContainsKey("same-numbers") ? new(texts) : null;

    /// <summary>Passes on records that will all be stored.</summary>
    public IEnumerable<InputRecord> WatchStored(IEnumerable<InputRecord> records) => space.ScoresAreExact ? records : records.Select(record =>
    {
        _noted[record.Key] = HashOf((string)record.Item);
        return record;
    });

    /// <summary>Passes on records whose results will come to <see cref="Note"/>, in order.</summary>
    public IEnumerable<InputRecord> WatchOffered(IEnumerable<InputRecord> records) => records.Select(record =>
    {
        _unanswered.Enqueue((string)record.Item);
        return record;
    });

    public void Note(AddResult result)
    {
        if (_unanswered.TryDequeue(out string? text) && !(result.Added && space.ScoresAreExact))
        {
            _noted[result.Key] = HashOf(text);
        }
    }

    public long CountDiffering(IReadOnlyList<Cluster> groups, SimilarityIndex index, CancellationToken cancellation)
    {
        return groups.Sum(group => NumbersOf(group.Keep) is var kept ? group.Duplicates.LongCount(match => NumbersOf(match.Key) != kept) : 0);

        int NumbersOf(string key)
        {
            cancellation.ThrowIfCancellationRequested();
            return _noted.TryGetValue(key, out int noted) ? noted : HashOf(((SimilarityIndex<string>)index).TryGet(key, out string? text) ? text : "");
        }
    }

    private int HashOf(string text) => space.NumbersIn(text).Aggregate(0, HashCode.Combine);
}
