using Microsoft.Extensions.Diagnostics.HealthChecks;

namespace LshIndex.Hosting;

/// <summary>Reports what the index already knows of itself, so a check reads no file.</summary>
internal sealed class IndexHealthCheck(SimilarityIndex index, Refresher? refresher) : IHealthCheck
{
    public Task<HealthCheckResult> CheckHealthAsync(HealthCheckContext context, CancellationToken cancellationToken = default) => Task.FromResult(Check());

    private HealthCheckResult Check()
    {
        IndexStatistics statistics;
        try
        {
            statistics = index.GetStatistics();
        }
        catch (ObjectDisposedException)
        {
            return HealthCheckResult.Unhealthy("The index is closed.");
        }

        var data = new Dictionary<string, object>
        {
            ["count"] = statistics.Count,
            ["segments"] = statistics.Segments,
            ["bytes"] = statistics.Bytes,
            ["deadShare"] = statistics.DeadShare,
        };
        return (index.WriteFailure, statistics.CompactionFailure, refresher?.Failure) switch
        {
            (Exception write, _, _) => HealthCheckResult.Unhealthy("A write failed. The index refuses writes until it is reopened.", write, data),
            (_, Exception compaction, _) => HealthCheckResult.Degraded("Compaction failed, and will be tried again.", compaction, data),
            (_, _, Exception refresh) => HealthCheckResult.Degraded("Refreshing failed, so answers may be out of date.", refresh, data),
            _ => HealthCheckResult.Healthy(data: data),
        };
    }
}
