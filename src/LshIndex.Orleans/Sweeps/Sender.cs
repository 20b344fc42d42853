using System.IO.Hashing;
using System.Threading.Channels;
using LshIndex.Engine;
using LshIndex.Hashing;
using LshIndex.Orleans.Client;
using LshIndex.Orleans.Messages;
using LshIndex.Orleans.Shards;
using LshIndex.Storage;

namespace LshIndex.Orleans.Sweeps;

/// <summary>
/// Sends a shard's items on: to the shards that score them, or to the caller. It waits while the caller's pages are
/// unread.
/// </summary>
internal sealed class Sender(Sweep sweep, Shard shard, ShardRouter router, ChannelWriter<SweepPage> pages)
    : IProgress<IndexProgress>
{
    private readonly Snapshot _snapshot = sweep.Snapshot;
    private readonly Buffer<byte> _stored = new(), _content = new();
    private int _part, _parts = 1;

    public async Task SendCandidates()
    {
        int[] targets = sweep.Plan.TargetsOf(sweep.Number);
        _parts = targets.Length + (sweep.Goal == SweepGoal.Pairs ? 1 : 0);
        for (; _part < targets.Length; _part++)
        {
            await SendTo(targets[_part]).ConfigureAwait(false);
        }

        if (sweep.Goal == SweepGoal.Pairs)
        {
            await Tell(PairFinder.Find(shard.Core, _snapshot, this, sweep.Ending).Select(PackedPair.Of))
                .ConfigureAwait(false);
        }
    }

    public async Task SendMembers()
    {
        int[] members =
        [
            .. Enumerable.Range(0, _snapshot.Positions).Where(sweep.Members.Contains)
                .OrderBy(position => _snapshot.KeyOf(_snapshot.At(position)), KeyOrder.Comparer),
        ];
        for (int sent = 0; sent < members.Length;)
        {
            List<(int Position, SketchedItem Item)> batch = ReadBatch(members.Skip(sent), Batching.ItemsAWrite);
            await pages.WriteAsync(new SweepPage { Members = Pack(batch) }, sweep.Ending).ConfigureAwait(false);
            Report(new IndexProgress(sent += batch.Count, members.Length));
        }
    }

    public void Report(IndexProgress value) =>
        sweep.Done = (_part + ((double)value.Done / Math.Max(value.Total ?? 0, 1))) / _parts;

    private async Task SendTo(int target)
    {
        Positions? nominated = sweep.Candidates.For(target);
        HashSet<UInt128> matched = [];
        for (int from = 0, size = 16; from < _snapshot.Positions;)
        {
            List<(int Position, SketchedItem Item)> batch = ReadBatch(
                Enumerable.Range(from, _snapshot.Positions - from).Where(IsWanted), size);
            if (batch.Count == 0)
            {
                return;
            }

            PackedPair[]?[] answers = await router.CallSweep(
                target, grain => grain.Score(sweep.Id, Pack(batch)), sweep.Ending).ConfigureAwait(false);
            for (int place = 0; place < answers.Length && sweep.Goal == SweepGoal.Members; place++)
            {
                if (answers[place] is not null)
                {
                    sweep.Members.Add(batch[place].Position);
                    _ = shard.Core.Scheme.ProbesOwnBuckets || matched.Add(DigestOf(batch[place].Item));
                }
            }

            await Tell(answers.SelectMany(pairs => pairs ?? [])).ConfigureAwait(false);
            (from, size) = (batch[answers.Length - 1].Position + 1, Math.Min(4 * answers.Length, Batching.ItemsASearch));
            Report(new IndexProgress(from, _snapshot.Positions));
        }

        bool IsWanted(int position)
        {
            FrameRef frame = _snapshot.At(position);
            bool isCandidate = sweep.Plan.HasReducers
                ? nominated?.Contains(position) == true
                : _snapshot.IsLive(frame) && !_snapshot.Head(frame).Signature.IsEmpty;
            return isCandidate && (sweep.Goal == SweepGoal.Pairs || !IsKnownMember(position, matched));
        }
    }

    /// <summary>
    /// Spares a large group its quadratic searches. Where two items always find each other, a member need not search, since
    /// its other matches will. Elsewhere only a copy of one that has searched need not.
    /// </summary>
    private bool IsKnownMember(int position, HashSet<UInt128> matched)
    {
        if (shard.Core.Scheme.ProbesOwnBuckets)
        {
            return sweep.Members.Contains(position);
        }

        return matched.Count > 0 && sweep.Members.Contains(position) && matched.Contains(DigestOf(Read(position)));
    }

    private UInt128 DigestOf(SketchedItem item)
    {
        var scope = new HeldScope(shard.Core.Scheme);
        scope.EnterScopeOf(item.Key);
        return XxHash128.HashToUInt128(item.Content.IsEmpty ? item.Signature : item.Content, (long)scope.Hash);
    }

    private async Task Tell(IEnumerable<PackedPair> pairs)
    {
        foreach (PackedPair[] page in pairs.Chunk(Batching.Matches))
        {
            await pages.WriteAsync(new SweepPage { Pairs = page }, sweep.Ending).ConfigureAwait(false);
        }
    }

    private List<(int Position, SketchedItem Item)> ReadBatch(IEnumerable<int> positions, int most)
    {
        List<(int Position, SketchedItem Item)> batch = [];
        long bytes = 0;
        foreach (int position in positions)
        {
            batch.Add((position, Read(position)));
            if (batch.Count == most || (bytes += batch[^1].Item.Bytes.Length) >= Batching.Bytes)
            {
                break;
            }
        }

        return batch;
    }

    private ItemBatch Pack(List<(int Position, SketchedItem Item)> batch) =>
        ItemBatch.Of(shard.Settings, batch.ConvertAll(read => read.Item));

    private SketchedItem Read(int position)
    {
        Frame frame = _snapshot.Read(_snapshot.At(position), _stored);
        return SketchedItem.Of(frame.Head.Key, frame.Head.Signature, frame.Content(_content));
    }
}
