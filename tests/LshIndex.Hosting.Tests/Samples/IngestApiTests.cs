using System.Net;
using System.Net.Http.Json;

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
        Assert.Contains(Stories.Number(1), await client.GetStringAsync("/documents?id=a"));
        Assert.Equal(HttpStatusCode.NoContent, (await client.DeleteAsync("/documents?id=a")).StatusCode);
        Assert.Equal(HttpStatusCode.NotFound, (await client.GetAsync("/documents?id=a")).StatusCode);
        Assert.Equal(HttpStatusCode.Created, (await Post(client, "b", Stories.Number(1))).Status);
    }

    private static async Task<Answer> Post(HttpClient client, string id, string text)
    {
        using HttpResponseMessage response = await client.PostAsJsonAsync("/documents", new { id, text });
        Body body = await response.Content.ReadFromJsonAsync<Body>();
        return new Answer(id, response.StatusCode, body.Message, body.DuplicateOf, body.Score);
    }

    private ChildApp Start() => ChildApp.Sample("IngestApi", _folder.Root);

    private sealed record Body(string Message, string DuplicateOf, double? Score);

    private sealed record Answer(string Id, HttpStatusCode Status, string Message, string DuplicateOf, double? Score);
}
