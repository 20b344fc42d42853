using LshIndex.Orleans.Messages;
using LshIndex.Spaces;

namespace LshIndex.Orleans.Sweeps;

/// <summary>Whose items are searched for on which shard.</summary>
internal sealed class SweepPlan(Scheme scheme, SweepGoal goal, int shards)
{
    /// <summary>
    /// Whether reducers pick the items to send. In other spaces all are sent: an item there probes more buckets than it is
    /// stored in, or shares one with some item of nearly every shard.
    /// </summary>
    public bool HasReducers => scheme.ProbesOwnBuckets && scheme.Bands > 0 && scheme.Scopes is null && shards > 1;

    /// <summary>
    /// For pairs, one of each two shards sends to the other, so that a pair comes once, and each sends to half the others.
    /// For members, every shard sends to every shard.
    /// </summary>
    public bool Sends(int source, int target)
    {
        int ahead = (target - source + shards) % shards;
        return goal == SweepGoal.Members
            ? ahead == 0 || scheme.Scopes is null
            : ahead > 0 && scheme.Scopes is null && (2 * ahead < shards || (2 * ahead == shards && source < target));
    }

    /// <summary>The source itself comes first, and no two sources have the same order.</summary>
    public int[] TargetsOf(int source) =>
        [.. Enumerable.Range(source, shards).Select(target => target % shards).Where(target => Sends(source, target))];
}
