using LshIndex.Orleans.Messages;
using Microsoft.Extensions.Diagnostics.HealthChecks;

namespace LshIndex.Orleans.Client;

/// <summary>Healthy while every shard answers, has the same settings and takes writes.</summary>
internal sealed class ShardHealthCheck(ShardRouter router) : IHealthCheck
{
    public async Task<HealthCheckResult> CheckHealthAsync(
        HealthCheckContext context, CancellationToken cancellationToken = default)
    {
        ShardStatistics[] shards;
        try
        {
            shards = await router.CallAll(shard => shard.Statistics(), cancellationToken).ConfigureAwait(false);
        }
        catch (ShardUnavailableException error)
        {
            return HealthCheckResult.Unhealthy(error.Message, error);
        }

        var data = new Dictionary<string, object>
        {
            ["count"] = shards.Sum(shard => shard.Count),
            ["bytes"] = shards.Sum(shard => shard.Bytes),
        };
        if (Array.FindIndex(shards, shard => shard.Settings != shards[0].Settings) is >= 0 and int other)
        {
            return HealthCheckResult.Unhealthy(
                $"{router.IdOf(other)} has other settings, or another learned model, than shard 0.", data: data);
        }

        if (Array.FindIndex(shards, shard => shard.WriteFailure is not null) is >= 0 and int refusing)
        {
            return HealthCheckResult.Unhealthy(
                $"{router.IdOf(refusing)} refuses writes until its silo is restarted. {shards[refusing].WriteFailure}",
                data: data);
        }

        return Array.FindIndex(shards, shard => shard.CompactionFailure is not null) is >= 0 and int behind
            ? HealthCheckResult.Degraded(
                $"{router.IdOf(behind)} failed to compact. {shards[behind].CompactionFailure}", data: data)
            : HealthCheckResult.Healthy(data: data);
    }
}
