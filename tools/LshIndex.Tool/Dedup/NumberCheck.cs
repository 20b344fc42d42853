using System.Collections.Concurrent;
using LshIndex.Tool.Input;

namespace LshIndex.Tool.Dedup;

/// <summary>
/// Counts the duplicates whose numbers are not those of their kept item. It reads the texts back from the temporary index,
/// and if that has no content, notes a hash of each text's numbers on its way in.
/// </summary>
internal sealed class NumberCheck(SimilarityIndex<string> index)
{
    // Numbers are read about so many characters at a time, since most texts that differ in one do so early.
    private const int Stretch = 512;

    private readonly Space<string> _space = index.Space;
    private readonly Dictionary<string, int> _hashes = [];
    private readonly ConcurrentQueue<string> _unanswered = [];
    private long? _differingOffered;

    /// <summary>Null in a space that has no use for <c>--same-numbers</c>, or has it already.</summary>
    public static NumberCheck? For(SimilarityIndex index) =>
        index is SimilarityIndex<string> { Space.Name: "text" or "edit" } texts && !index.Space.Settings.ContainsKey("same-numbers") ? new(texts) : null;

    /// <summary>Passes on records that will all be stored.</summary>
    public IEnumerable<InputRecord> WatchStored(IEnumerable<InputRecord> records) => _space.ScoresAreExact ? records : records.Select(record =>
    {
        _hashes[record.Key] = _space.NumbersIn((string)record.Item).Aggregate(0, HashCode.Combine);
        return record;
    });

    /// <summary>Passes on records whose results will come to <see cref="Note"/>, in order.</summary>
    public IEnumerable<InputRecord> WatchOffered(IEnumerable<InputRecord> records) => !_space.ScoresAreExact ? WatchStored(records) : records.Select(record =>
    {
        _unanswered.Enqueue((string)record.Item);
        return record;
    });

    public void Note(AddResult result)
    {
        if (_unanswered.TryDequeue(out string? text) && result.DuplicateOf is string kept)
        {
            _differingOffered = (_differingOffered ?? 0) + (Differ(TextOf(kept), text) ? 1 : 0);
        }
    }

    public long CountDiffering(IReadOnlyList<Cluster> groups, CancellationToken cancellation) =>
        _differingOffered ?? groups.Sum(group => group.Duplicates.LongCount(match =>
        {
            cancellation.ThrowIfCancellationRequested();
            return _space.ScoresAreExact ? Differ(TextOf(group.Keep), TextOf(match.Key)) : _hashes[group.Keep] != _hashes[match.Key];
        }));

    private string TextOf(string key) => index.TryGet(key, out string? text) ? text : "";

    // No number reaches over the end of a line, so the lines that both begin with can be left out.
    private bool Differ(string a, string b)
    {
        int start = a.AsSpan(0, a.AsSpan().CommonPrefixLength(b)).LastIndexOf('\n') + 1;
        return a != b && !NumbersFrom(a, start).SequenceEqual(NumbersFrom(b, start));
    }

    private IEnumerable<string> NumbersFrom(string text, int start)
    {
        for (int end; start < text.Length; start = end)
        {
            end = text.IndexOf('\n', Math.Min(start + Stretch, text.Length)) is >= 0 and int lineEnd ? lineEnd + 1 : text.Length;
            foreach (string number in _space.NumbersIn(text[start..end]))
            {
                yield return number;
            }
        }
    }
}
