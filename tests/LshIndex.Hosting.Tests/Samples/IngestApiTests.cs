using System.Net;
using System.Net.Http.Json;
using Microsoft.Extensions.Time.Testing;

namespace LshIndex.Hosting.Tests.Samples;

public sealed class IngestApiTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public IngestApiTests() => File.Copy(Path.Combine(Repository.Root, "docs", "samples", "IngestApi", "appsettings.json"), _folder["appsettings.json"]);

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task Racing_copies_are_added_once_and_known_after_a_restart(bool killed)
    {
        const int Texts = 8, Copies = 12;
        string[] winners = new string[Texts];
        using (ChildApp app = Start())
        using (HttpClient client = await app.Connect())
        {
            Answer[] answers = await Task.WhenAll(
                from text in Enumerable.Range(0, Texts)
                from copy in Enumerable.Range(0, Copies)
                select Post(client, $"{text}/{copy}", $"{Stories.Number(text)} copy {copy}"));

            foreach ((int text, Answer[] copies) in answers.Chunk(Copies).Index())
            {
                winners[text] = Assert.Single(copies, answer => answer.Status == HttpStatusCode.Created).Id;
                Assert.Equal(Copies - 1, copies.Count(answer => answer.Message == $"duplicate of {winners[text]}" && answer.Score is >= 0.8 and < 1));
            }

            if (!killed)
            {
                await app.Stop();
            }
        }

        using ChildApp restarted = Start();
        using HttpClient again = await restarted.Connect();
        foreach ((int text, string winner) in winners.Index())
        {
            Assert.Equal(winner, (await Post(again, "again", Stories.Number(text))).DuplicateOf);
        }

        await restarted.Expect($"with {Texts} items");
        Assert.Equal("Healthy", await again.GetStringAsync("/health"));
    }

    [Fact]
    public async Task Bad_requests_are_refused_and_documents_are_read_and_deleted()
    {
        using ChildApp app = Start();
        using HttpClient client = await app.Connect();

        Assert.Equal(HttpStatusCode.Created, (await Post(client, "a", Stories.Number(1))).Status);
        Assert.Equal(HttpStatusCode.Conflict, (await Post(client, "a", Stories.Number(2))).Status);
        Assert.Equal(HttpStatusCode.BadRequest, (await Post(client, null, "text")).Status);
        Assert.Equal(HttpStatusCode.BadRequest, (await Post(client, "b", null)).Status);
        Assert.Equal(HttpStatusCode.BadRequest, (await Post(client, new string('k', 2000), "text")).Status);
        Assert.Contains(Stories.Number(1), await client.GetStringAsync("/customers/acme/documents?id=a"));
        Assert.Equal(HttpStatusCode.NoContent, (await client.DeleteAsync("/customers/acme/documents?id=a")).StatusCode);
        Assert.Equal(HttpStatusCode.NotFound, (await client.GetAsync("/customers/acme/documents?id=a")).StatusCode);
        Assert.Equal(HttpStatusCode.Created, (await Post(client, "b", Stories.Number(1))).Status);
    }

    [Fact]
    public async Task Customers_do_not_block_each_other_and_a_week_old_document_blocks_nobody()
    {
        var space = Space.Text(options: new() { ScopeSeparator = "/", MaxAge = TimeSpan.FromDays(7) });
        var clock = new FakeTimeProvider(DateTimeOffset.UtcNow.AddDays(-8));
        using (var index = SimilarityIndex.Create(_folder["documents.lsh"], space, new() { TimeProvider = clock, AutoCompact = false }))
        {
            index.Upsert("acme/old", Stories.Number(1));
            clock.Advance(TimeSpan.FromDays(2));
            index.Upsert("acme/recent", Stories.Number(2));
        }

        using ChildApp app = Start();
        using HttpClient client = await app.Connect();

        Assert.Equal("added", (await Post(client, "a", Stories.Number(1))).Message);
        Assert.Equal("duplicate of recent", (await Post(client, "b", Stories.Number(2))).Message);
        Assert.Equal("added", (await Post(client, "b", Stories.Number(2), "zenith")).Message);
        Assert.Equal("added", (await Post(client, "b", Stories.Number(2), "acme%2Fx")).Message);
        Assert.Equal("updated", (await Post(client, "a", Stories.Number(1) + " more", method: HttpMethod.Put)).Message);
        Assert.Equal("duplicate of recent", (await Post(client, "a", Stories.Number(2), method: HttpMethod.Put)).Message);
        Assert.Equal("""{"deleted":2}""", await (await client.DeleteAsync("/customers/acme")).Content.ReadAsStringAsync());
        Assert.Equal(HttpStatusCode.OK, (await client.GetAsync("/customers/zenith/documents?id=b")).StatusCode);
    }

    private static async Task<Answer> Post(HttpClient client, string id, string text, string customer = "acme", HttpMethod method = null)
    {
        using var request = new HttpRequestMessage(method ?? HttpMethod.Post, $"/customers/{customer}/documents") { Content = JsonContent.Create(new { id, text }) };
        using HttpResponseMessage response = await client.SendAsync(request);
        Body body = await response.Content.ReadFromJsonAsync<Body>();
        return new Answer(id, response.StatusCode, body.Message, body.DuplicateOf, body.Score);
    }

    private ChildApp Start() => ChildApp.Sample("IngestApi", _folder.Root);

    private sealed record Body(string Message, string DuplicateOf, double? Score);

    private sealed record Answer(string Id, HttpStatusCode Status, string Message, string DuplicateOf, double? Score);
}
