using LshIndex.Engine;
using LshIndex.Orleans.Messages;
using LshIndex.Orleans.Shards;

namespace LshIndex.Orleans.Client;

/// <summary>
/// Adds items that match nothing on any shard, in rounds. A round claims each item on its own shard, checks it on all,
/// and commits it. Of two racing near-copies, each is claimed before it is checked, so at least one check meets the
/// other's claim or stored item. <see cref="Claims"/> decides between them.
/// </summary>
internal sealed class UniqueAdd(ShardRouter router, SharedSpace space, bool replaces, CancellationToken cancellation)
{
    private const int MostIdleRounds = 50;

    private readonly Round _call = new(Guid.Empty, DateTime.UtcNow.Ticks, Guid.NewGuid());

    public async Task<AddResult[]> Run(SketchedItem[] items)
    {
        Offer[] offers = Array.ConvertAll(items, item => new Offer(item, space.ShardOf(item)));
        for (int size = offers.Length, idle = 0; offers.Where(IsOpen).Take(size).ToArray() is { Length: > 0 } round;)
        {
            await Play(round).ConfigureAwait(false);
            int settled = round.Count(offer => !IsOpen(offer));
            (size, idle) = (Math.Max(2 * settled, 1), settled > 0 ? 0 : idle + 1);
            if (idle == MostIdleRounds)
            {
                (int shard, string key) = (round[0].Shard, round[0].Key);
                throw new ShardUnavailableException(
                    shard, $"{router.IdOf(shard)} is too busy: the claim of '{key}' was overtaken {idle} times.");
            }
        }

        return Array.ConvertAll(offers, offer => offer.Result!.Value);
    }

    private static bool IsOpen(Offer offer) => offer.Result is null;

    private async Task Play(Offer[] offers)
    {
        Round round = _call with { Id = Guid.NewGuid() };
        Offer[][] homes = [.. offers.GroupBy(offer => offer.Shard).Select(home => home.ToArray())];
        Dictionary<Offer, Original?> verdicts;
        try
        {
            await Task.WhenAll(homes.Select(home => Claim(round, home))).ConfigureAwait(false);
            Offer[] claimed = Array.FindAll(offers, IsOpen);
            ILookup<int, PackedMatch> stored = await Check(round, claimed).ConfigureAwait(false);
            verdicts = space.With(searcher => Judge(claimed, stored, searcher));
            await Task.WhenAll(homes.Where(home => home.Any(IsOpen)).Select(home => Commit(round, home, verdicts)))
                .ConfigureAwait(false);
        }
        catch
        {
            // Near-copies need not wait for these claims to be overtaken.
            foreach (Offer[] home in homes)
            {
                router.Call(home[0].Shard, shard => shard.Commit(round, []), CancellationToken.None).Ignore();
            }

            throw;
        }

        foreach ((Offer offer, Original? original) in verdicts)
        {
            // An original of the same round counts only if it was stored.
            if (original is not null && original.Offer is null or { Result.Added: true })
            {
                offer.Settle(new AddResult { DuplicateOf = original.Match.Key, Score = original.Match.Score });
            }
        }
    }

    private async Task Claim(Round round, Offer[] home)
    {
        ItemBatch batch = space.Pack(Array.ConvertAll(home, offer => offer.Item));
        KeyState[] keys = await router.Call(home[0].Shard, shard => shard.Claim(round, batch, replaces), cancellation)
            .ConfigureAwait(false);
        foreach ((Offer offer, KeyState key) in home.Zip(keys).Where(pair => pair.Second != KeyState.Claimed))
        {
            offer.Settle(new AddResult { KeyInUse = true, Added = key == KeyState.HoldsThisItem });
        }
    }

    private Task<ILookup<int, PackedMatch>> Check(Round round, Offer[] claimed)
    {
        SketchedItem[] items = Array.ConvertAll(claimed, offer => offer.Item);
        return Scatter.Search<PackedMatch>(
            router, space, items, (shard, batch) => shard.Check(round, batch, cancellation), cancellation);
    }

    /// <summary>
    /// Takes the offers in turn, and gives each its original or accepts it. It stops at one whose key or stored original
    /// an earlier offer may change, since the shards' answer for it is out of date.
    /// </summary>
    private Dictionary<Offer, Original?> Judge(Offer[] offers, ILookup<int, PackedMatch> stored, Searcher searcher)
    {
        Dictionary<Offer, Original?> verdicts = [];
        HashSet<string> changing = [];
        var accepted = new LooseItems<Offer>(space.Scheme);
        var bestFirst = Comparer<Match>.Create(space.Order.Compare);
        foreach ((int place, Offer offer) in offers.Index())
        {
            List<Original> originals = [.. stored[place].Select(match => new Original(match.Unpack(), null))];
            if (changing.Contains(offer.Key) || originals.Exists(original => changing.Contains(original.Match.Key)))
            {
                break;
            }

            // The only offer of a round has no others to be compared with.
            bool hasPeers = offers.Length > 1 && !offer.Item.Signature.IsEmpty;
            if (hasPeers)
            {
                offer.Item.LoadInto(searcher);
                originals.AddRange(OriginalsAmong(accepted, searcher));
            }

            Original? best = verdicts[offer] = originals.MinBy(original => original.Match, bestFirst);

            // The duplicate of an offer that then fails to be stored is offered again, and may be stored itself.
            if (best is null or { Offer: not null })
            {
                changing.Add(offer.Key);
            }

            if (best is null && hasPeers)
            {
                accepted.Add(new LooseItem<Offer>(offer.Item, offer, searcher, space.Scheme));
            }
        }

        return verdicts;
    }

    private IEnumerable<Original> OriginalsAmong(LooseItems<Offer> accepted, Searcher searcher) =>
        from peer in accepted.Candidates(searcher, _ => true)
        let score = accepted.ScoreAsOriginal(searcher, peer.Item, cancellation)
        where score is not null
        select new Original(new Match(peer.Owner.Key, score.Value), peer.Owner);

    private async Task Commit(Round round, Offer[] home, Dictionary<Offer, Original?> verdicts)
    {
        int[] accepted = [.. Enumerable.Range(0, home.Length).Where(place => IsAccepted(home[place]))];
        Outcome[] outcomes = await router.Call(home[0].Shard, shard => shard.Commit(round, accepted), cancellation)
            .ConfigureAwait(false);
        foreach ((int place, Outcome outcome) in accepted.Zip(outcomes))
        {
            if (outcome != Outcome.NotStored)
            {
                home[place].Settle(new AddResult { Added = true, Replaced = outcome == Outcome.Replaced });
            }
        }

        bool IsAccepted(Offer offer) => verdicts.TryGetValue(offer, out Original? original) && original is null;
    }

    /// <summary>What makes an offer a duplicate: a stored item, or an earlier offer of its round.</summary>
    private sealed record Original(Match Match, Offer? Offer);

    private sealed class Offer(SketchedItem item, int shard)
    {
        public SketchedItem Item => item;

        public int Shard => shard;

        public string Key { get; } = item.DecodeKey();

        public AddResult? Result { get; private set; }

        public void Settle(AddResult result) => Result = result with { Key = Key, IsEmpty = item.Signature.IsEmpty };
    }
}
