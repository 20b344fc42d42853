using LshIndex.Orleans.Messages;
using LshIndex.Orleans.Shards;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;

namespace LshIndex.Orleans.Silos;

/// <summary>
/// Opens a silo's shards before it joins the cluster, agrees with the other silos on whether the index is new, and
/// closes them last.
/// </summary>
internal sealed partial class ShardLifecycle(HeldShards shards, IServiceProvider services)
    : ILifecycleParticipant<ISiloLifecycle>, IDisposable
{
    private static readonly TimeSpan Interval = TimeSpan.FromSeconds(1);

    private readonly CancellationTokenSource _stopping = new();
    private Task _waiting = Task.CompletedTask;

    private SiloSurvey Survey => services.GetRequiredService<SiloSurvey>();

    public void Participate(ISiloLifecycle lifecycle)
    {
        lifecycle.Subscribe(
            "LshIndex shards",
            ServiceLifecycleStage.RuntimeInitialize,
            stop => Task.Run(shards.Open, stop),
            _ => Task.Run(shards.Dispose, CancellationToken.None));
        lifecycle.Subscribe("LshIndex cluster", ServiceLifecycleStage.Active, stop => Task.Run(Join, stop), StopWaiting);
    }

    public void Dispose()
    {
        _stopping.Cancel();
        _stopping.Dispose();
    }

    [LoggerMessage(20, LogLevel.Error, "{Shard} is unavailable. {Cause}")]
    private static partial void ShardMissing(ILogger logger, ShardId shard, string cause);

    [LoggerMessage(21, LogLevel.Warning, "The shards of a new index could not be made. It will be tried again.")]
    private static partial void CreationFailed(ILogger logger, Exception error);

    private async Task Join()
    {
        SiloAddress self = services.GetRequiredService<ILocalSiloDetails>().SiloAddress;
        Holding own = shards.Describe();
        await foreach ((SiloAddress silo, Holding other) in Survey.Ask(shards.Name).ConfigureAwait(false))
        {
            if (other.Count != own.Count)
            {
                throw new IndexMismatchException(
                    $"The silo {silo.Endpoint} has the index in {other.Count} shards, and this one in {own.Count}.");
            }

            if (!silo.Equals(self) && other.Held.Intersect(own.Held).ToArray() is [int both, ..])
            {
                var shard = new ShardId(shards.Name, both, own.Count);
                throw new IndexException($"{shard} is held by the silo {silo.Endpoint} too. A shard has one silo.");
            }

            if (own.Digest is ulong ours && other.Digest is ulong theirs && ours != theirs)
            {
                throw new IndexMismatchException(
                    $"The shards of the silo {silo.Endpoint} have other settings, or another learned model, than this one's. "
                    + Shard.MustBeAlike);
            }
        }

        shards.Admit();
        if (!await TryStart().ConfigureAwait(false))
        {
            if (!own.MayCreate)
            {
                LogMissing();
            }

            _waiting = KeepTrying(_stopping.Token);
        }
    }

    private async Task StopWaiting(CancellationToken cancellation)
    {
        await _stopping.CancelAsync().ConfigureAwait(false);
        await _waiting.WaitAsync(cancellation).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    private async Task KeepTrying(CancellationToken stopping)
    {
        do
        {
            await Task.Delay(Interval, stopping).ConfigureAwait(false);
        }
        while (!await TryStart().ConfigureAwait(false));
    }

    /// <summary>True once the index is known to have started, here or on another silo.</summary>
    private async Task<bool> TryStart()
    {
        try
        {
            if (shards.Describe() is { HasStarted: false, Held.Length: > 0 }
                && !await StartWithOthers().ConfigureAwait(false))
            {
                return false;
            }
        }
        catch (Exception error)
        {
            CreationFailed(shards.Logger, error);
            return false;
        }

        LogMissing();
        return true;
    }

    private void LogMissing()
    {
        Holding own = shards.Describe();
        foreach (int number in own.Missing)
        {
            ShardMissing(shards.Logger, new ShardId(shards.Name, number, own.Count), shards.WhyNotServing(number));
        }
    }

    /// <summary>
    /// Any silo may do this, and several at once. Every shard is made before any silo records the start, and none takes a
    /// write before its silo has.
    /// </summary>
    private async Task<bool> StartWithOthers()
    {
        List<(SiloAddress Silo, Holding Holding)> holders = await Survey.Ask(shards.Name)
            .Where(answer => answer.Holding is { IsAdmitted: true, Held.Length: > 0 } or { HasStarted: true })
            .OrderBy(answer => answer.Holding.Held.FirstOrDefault()).ToListAsync().ConfigureAwait(false);
        if (holders.Exists(holder => holder.Holding.HasStarted))
        {
            shards.MarkStarted();
            return true;
        }

        IEnumerable<int> held = holders.SelectMany(holder => holder.Holding.Held).Order();
        if (!held.SequenceEqual(Enumerable.Range(0, shards.Describe().Count))
            || holders.Exists(holder => holder.Holding is { Missing.Length: > 0, MayCreate: false }))
        {
            return false;
        }

        byte[] settings = holders[0].Holding.Settings;
        ISiloAgent[] agents = [.. holders.Select(holder => Survey.AgentOf(holder.Silo))];
        await Task.WhenAll(agents.Select(agent => agent.Create(shards.Name, settings))).ConfigureAwait(false);
        await Task.WhenAll(agents.Select(agent => agent.MarkStarted(shards.Name))).ConfigureAwait(false);
        return true;
    }
}
