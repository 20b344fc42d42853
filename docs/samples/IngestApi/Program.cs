// An ingest endpoint that stores each document unless it is a near-duplicate of a stored one.
using LshIndex;
using LshIndex.Hosting;

WebApplicationBuilder builder = WebApplication.CreateBuilder(args);
builder.Services.AddSimilarityIndex<string>(builder.Configuration.GetSection("Index"));

WebApplication app = builder.Build();
app.MapPost("/documents", Ingest);
app.MapGet("/documents", (string id, SimilarityIndex<string> index) => index.TryGet(id, out string? text) ? Results.Ok(new Document(id, text)) : Results.NotFound());
app.MapDelete("/documents", async (string id, SimilarityIndex<string> index) => await index.DeleteAsync(id) ? Results.NoContent() : Results.NotFound());
app.MapHealthChecks("/health");

// The index refuses a missing or oversized id or text with an ArgumentException that names the cause.
app.Use(async (context, next) =>
{
    try
    {
        await next(context);
    }
    catch (ArgumentException error)
    {
        await Results.Problem(error.Message, statusCode: StatusCodes.Status400BadRequest).ExecuteAsync(context);
    }
});
app.Run();

static async Task<IResult> Ingest(Document document, SimilarityIndex<string> index)
{
    // One atomic step: of many requests that race with the same text, exactly one adds it.
    AddResult result = await index.AddIfUniqueAsync(document.Id, document.Text);
    return result switch
    {
        { Added: true } => Results.Created($"/documents?id={Uri.EscapeDataString(document.Id)}", new { message = "added" }),
        { KeyInUse: true } => Results.Conflict(new { message = "the id is in use" }),
        _ => Results.Ok(new { message = $"duplicate of {result.DuplicateOf}", result.DuplicateOf, result.Score }),
    };
}

internal sealed record Document(string Id, string Text);
