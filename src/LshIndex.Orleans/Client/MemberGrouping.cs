using LshIndex.Engine;
using LshIndex.Orleans.Messages;
using LshIndex.Orleans.Shards;
using LshIndex.Spaces;
using LshIndex.Storage;

namespace LshIndex.Orleans.Client;

/// <summary>
/// Groups the items that have a match, in a temporary index. Each greedy choice depends on all before it, so one place
/// must make them, and an index makes them without listing the pairs of a large group.
/// </summary>
internal sealed class MemberGrouping : IDisposable
{
    private static readonly IndexOptions Options = new()
    {
        IsTemporary = true,
        Durability = Durability.Relaxed,
        TimeProvider = new StoppedClock(DateTimeOffset.UtcNow),
    };

    private readonly (ClusterKind Kind, Preference Preference) _wanted;
    private readonly DirectoryInfo _folder = Directory.CreateTempSubdirectory("lshindex-clusters-");
    private readonly SimilarityIndex? _index;

    public MemberGrouping(Scheme scheme, ClusterKind kind, Preference preference)
    {
        _wanted = (kind, preference);
        try
        {
            _index = SimilarityIndex.Create(_folder.FullName, Space.Of(scheme), Options);

            // Refuses bad arguments before the shards do any work.
            _index.ClustersPreferring(preference, kind);
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    public async Task Add(IAsyncEnumerable<SketchedItem> members, CancellationToken cancellation)
    {
        List<SketchedItem> batch = [];
        long bytes = 0;
        await foreach (SketchedItem member in members.ConfigureAwait(false))
        {
            batch.Add(member);
            if ((bytes += member.Bytes.Length) >= Batching.Bytes)
            {
                await Store().ConfigureAwait(false);
            }
        }

        await Store().ConfigureAwait(false);

        async Task Store()
        {
            await ItemWriter.Write(_index!.Core, batch, deletes: false).WaitAsync(cancellation).ConfigureAwait(false);
            (batch, bytes) = ([], 0);
        }
    }

    public async Task<IReadOnlyList<Cluster>> Group(IProgress<IndexProgress>? progress, CancellationToken cancellation)
    {
        IReadOnlyList<Cluster> clusters = await Task.Run(
            () => _index!.ClustersPreferring(_wanted.Preference, _wanted.Kind, new LastQuarter(progress), cancellation),
            cancellation)
            .ConfigureAwait(false);
        progress?.Report(new IndexProgress(SweepRun.Steps, SweepRun.Steps));
        return clusters;
    }

    public void Dispose()
    {
        _index?.Dispose();
        IndexFolder.BestEffort(() => _folder.Delete(recursive: true));
    }

    private sealed class LastQuarter(IProgress<IndexProgress>? whole) : IProgress<IndexProgress>
    {
        private const int Steps = SweepRun.Steps / 4;

        public void Report(IndexProgress value) =>
            whole?.Report(
                new IndexProgress((3 * Steps) + (Steps * value.Done / Math.Max(value.Total ?? 0, 1)), SweepRun.Steps));
    }
}
