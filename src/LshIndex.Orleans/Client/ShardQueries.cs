using LshIndex.Engine;
using LshIndex.Orleans.Messages;
using LshIndex.Spaces;

namespace LshIndex.Orleans.Client;

/// <summary>Asks the shards, and joins their matches into the answers that one index would give.</summary>
internal sealed class ShardQueries(
    ShardRouter router, SharedSpace space, QueryOptions? options, CancellationToken cancellation)
{
    private readonly SearchRequest _request = Queries.RequestFor(space.Scheme, options, cancellation);

    /// <summary>The key of each query.</summary>
    public string Prefix { get; } = space.PrefixOf(options?.Scope);

    public async Task<IReadOnlyList<Match>[]> Answer(SketchedItem[] items)
    {
        int top = _request.KeyFilter is null ? _request.Top : int.MaxValue;
        ILookup<int, PackedAnswer> answers = await Scatter
            .Search<PackedAnswer>(router, space, items,
                (shard, batch) => shard.Query(batch, _request.Threshold, top, cancellation), cancellation)
            .ConfigureAwait(false);
        return [.. items.Select((item, place) => Join(item, answers[place]))];
    }

    private IReadOnlyList<Match> Join(SketchedItem item, IEnumerable<PackedAnswer> answers)
    {
        Match[] matches =
        [
            .. answers.SelectMany(answer => answer.Matches).Select(match => match.Unpack())
                .Where(match => _request.KeyFilter?.Invoke(match.Key) != false)
                .Order(Comparer<Match>.Create(space.Order.Compare)).Take(_request.Top),
        ];
        return space.With<IReadOnlyList<Match>>(searcher =>
        {
            if (searcher.Sketcher is not IAligner aligner)
            {
                return matches;
            }

            item.LoadInto(searcher);
            double coverage = aligner.ShareOf(matches.SelectMany(match => match.Overlap!.Passages));
            return new PassageMatches(matches, coverage, answers.Any(answer => answer.IsCapped));
        });
    }
}
