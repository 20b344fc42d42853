// An ingest endpoint for several customers. It stores each document unless its customer has sent a near-duplicate within the last week.
// appsettings.json makes the start of a key its scope, and sets the week.
using LshIndex;
using LshIndex.Hosting;

WebApplicationBuilder builder = WebApplication.CreateBuilder(args);
builder.Services.AddSimilarityIndex<string>(builder.Configuration.GetSection("Index"));

WebApplication app = builder.Build();
RouteGroupBuilder documents = app.MapGroup("/customers/{customer}/documents");

// Each is one atomic step: of many requests that race with the same text, exactly one adds it.
documents.MapPost("", async (string customer, Document document, SimilarityIndex<string> index) =>
    Answer(await index.AddIfUniqueAsync(KeyOf(customer, document.Id), document.Text)));
documents.MapPut("", async (string customer, Document document, SimilarityIndex<string> index) =>
    Answer(await index.UpsertIfUniqueAsync(KeyOf(customer, document.Id), document.Text)));

documents.MapGet("", (string customer, string id, SimilarityIndex<string> index) =>
    index.TryGet(KeyOf(customer, id), out string? text) ? Results.Ok(new Document(id, text)) : Results.NotFound());
documents.MapDelete("", async (string customer, string id, SimilarityIndex<string> index) =>
    await index.DeleteAsync(KeyOf(customer, id)) ? Results.NoContent() : Results.NotFound());
app.MapDelete("/customers/{customer}", (string customer, SimilarityIndex<string> index) => new { deleted = index.DeleteScope(customer) });
app.MapHealthChecks("/health");

// A missing or oversized id or text is refused with an ArgumentException that names the cause.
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

// A segment of a route holds no slash, so no customer can reach into another's scope. A real service takes the customer from the caller's identity.
static string KeyOf(string customer, string? id) => string.IsNullOrEmpty(id) ? throw new ArgumentException("The id is missing.") : $"{customer}/{id}";

static string IdOf(string key) => key.Split('/', 2)[1];

static IResult Answer(AddResult result) => result switch
{
    { Replaced: true } => Results.Ok(new { message = "updated" }),
    { DuplicateOf: string other } => Results.Ok(new { message = $"duplicate of {IdOf(other)}", duplicateOf = IdOf(other), result.Score }),
    { KeyInUse: true } => Results.Conflict(new { message = "the id is in use" }),
    _ => Results.Created($"?id={Uri.EscapeDataString(IdOf(result.Key))}", new { message = "added" }),
};

internal sealed record Document(string Id, string Text);
