using System.Collections.Concurrent;
using System.Net;
using System.Net.Http.Json;
using System.Text.Json.Nodes;

namespace LshIndex.Orleans.Tests;

/// <summary>The sample, as three real processes.</summary>
public sealed class ClusterSampleTests : IDisposable
{
    private const int Nodes = 3;

    private readonly TempFolder _folder = new();
    private readonly int _port = Ports.Take(2 * Nodes);
    private readonly ChildApp[] _nodes = new ChildApp[Nodes];
    private readonly HttpClient[] _clients;

    public ClusterSampleTests() =>
        _clients = [.. Enumerable.Range(_port, Nodes).Select(port => Loopback.ClientFor($"http://127.0.0.1:{port}"))];

    public void Dispose()
    {
        Array.ForEach(_nodes, node => node?.Dispose());
        Array.ForEach(_clients, client => client.Dispose());
        _folder.Dispose();
    }

    [Fact]
    public async Task Racing_near_copies_have_one_winner_and_no_kill_loses_an_acknowledged_write()
    {
        Array.ForEach([0, 1, 2], Start);
        await Task.WhenAll(_clients.Select(client => Until(HttpStatusCode.OK, () => client.GetAsync("/health"))));
        ConcurrentQueue<(int Family, string Winner)> settled = [];
        using var stop = new CancellationTokenSource();
        Task load = Task.Run(async () =>
        {
            for (int family = 0; !stop.IsCancellationRequested; family++)
            {
                settled.Enqueue((family, await Race(family)));
            }
        });

        // Node 0 also keeps the membership.
        foreach (int victim in new[] { 2, 0 })
        {
            await MoreAreSettled();
            _nodes[victim].Dispose();
            await UntilNamed(victim);
            Start(victim);
        }

        await MoreAreSettled();
        await stop.CancelAsync();
        await load;
        foreach ((int family, string winner) in settled)
        {
            JsonNode matches = JsonNode.Parse(await Post(family, "/query", new { text = RaceTests.NearCopy(family, 0) }));
            Assert.Equal(winner, (string)Assert.Single(matches.AsArray())["key"]);
            Assert.InRange((double)matches[0]["score"], 0.95, 1);
        }

        await Until(HttpStatusCode.BadRequest, () => _clients[0].PostAsJsonAsync("/documents", new { id = "no text" }));
        await Until(HttpStatusCode.Conflict,
            () => _clients[0].PostAsJsonAsync("/documents", new { id = settled.First().Winner, text = "another" }));

        async Task MoreAreSettled()
        {
            int wanted = settled.Count + 15;
            await Eventually.True(() => settled.Count >= wanted || load.IsCompleted, Logs);
            await (load.IsCompleted ? load : Task.CompletedTask);
        }
    }

    [Fact]
    public async Task A_wrong_command_line_gets_the_usage()
    {
        using var app = ChildApp.Sample(
            "Cluster", _folder.Root, "--node", "3", "--nodes", "3", "--port", $"{_port}", "--data", "shards");

        Assert.Equal(2, await app.ExitCode());
        Assert.Contains("Usage", app.Output);
    }

    private void Start(int node) =>
        _nodes[node] = ChildApp.Sample(
            "Cluster", _folder.Root, "--node", $"{node}", "--nodes", $"{Nodes}", "--port", $"{_port}", "--data", "shards");

    /// <summary>On a busy machine a healthy shard can time out too, but none may be called unreachable.</summary>
    private async Task UntilNamed(int victim)
    {
        DateTime end = DateTime.UtcNow + Eventually.Limit;
        for (string refusal = ""; !refusal.Contains($"Shard {victim} of {Nodes} is unavailable");)
        {
            Assert.True(DateTime.UtcNow < end, refusal);
            Assert.DoesNotContain("cannot be reached", refusal);
            refusal = await Until(
                HttpStatusCode.ServiceUnavailable, () => _clients[1].PostAsJsonAsync("/query", new { text = "any" }));
        }
    }

    /// <summary>Two near-copies through each node, each repeated until it has an answer.</summary>
    private async Task<string> Race(int family)
    {
        string[] answers = await Task.WhenAll(Enumerable.Range(0, 2 * Nodes).Select(
            copy => Post(copy, "/documents", new { id = $"{family}-{copy}", text = RaceTests.NearCopy(family, copy) })));
        int winner = Array.IndexOf(answers, """{"added":true}""");
        string refusal = $$"""{"added":false,"duplicateOf":"{{family}}-{{winner}}"}""";
        Assert.Equal(Enumerable.Repeat(refusal, answers.Length - 1), answers.Where((_, copy) => copy != winner));
        return $"{family}-{winner}";
    }

    private Task<string> Post(int node, string path, object body) =>
        Until(HttpStatusCode.OK, () => _clients[node % Nodes].PostAsJsonAsync(path, body));

    /// <summary>Repeats a request while its node is down or answers 503.</summary>
    private async Task<string> Until(HttpStatusCode wanted, Func<Task<HttpResponseMessage>> request)
    {
        for (DateTime end = DateTime.UtcNow + Eventually.Limit; ; await Task.Delay(250))
        {
            try
            {
                using HttpResponseMessage response = await request();
                string body = await response.Content.ReadAsStringAsync();
                if (response.StatusCode == wanted)
                {
                    return body;
                }

                Assert.True(response.StatusCode == HttpStatusCode.ServiceUnavailable
                    && DateTime.UtcNow < end, $"{response.StatusCode} {body}\n{Logs()}");
            }
            catch (HttpRequestException error)
            {
                Assert.True(DateTime.UtcNow < end, $"{error.Message}\n{Logs()}");
            }
        }
    }

    private string Logs() =>
        string.Join("\n----\n", _nodes.Select(node => node.Output[^Math.Min(node.Output.Length, 4000)..]));
}
