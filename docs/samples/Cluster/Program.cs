// One node of an ingest service whose index is sharded over several processes of this machine. Start node 0 first:
//   dotnet Cluster.dll --node 0 --nodes 3 --port 5000 --data shards
using ClusterSample;
using LshIndex.Orleans;

WebApplicationBuilder builder = WebApplication.CreateSlimBuilder(args);
if (NodeSettings.Read(builder.Configuration) is not NodeSettings settings)
{
    Console.Error.WriteLine("Usage: dotnet Cluster.dll --node I --nodes N --port P --data DIR");
    Console.Error.WriteLine("I counts from 0, N is at most 256, and the nodes use the ports from P to P + 2N - 1.");
    return 2;
}

builder.WebHost.UseUrls($"http://127.0.0.1:{settings.WebPort}");
builder.Logging.AddFilter("Microsoft.AspNetCore", LogLevel.Warning).AddFilter("Orleans", LogLevel.Critical);
builder.Services.AddSingleton(settings).AddSingleton<Node>()
    .AddHostedService(services => services.GetRequiredService<Node>());

WebApplication app = builder.Build();
Node node = app.Services.GetRequiredService<Node>();

// Of many requests that race with the same text, through any nodes, exactly one id is added. A repeat gets the same answer.
app.MapPost("/documents", (Document document) => WithIndex(async index =>
    await index.AddIfUniqueAsync(Required(document.Id, "id"), Required(document.Text, "text")) switch
    {
        { Added: true } => Results.Ok(new { added = true }),
        { DuplicateOf: string original } => Results.Ok(new { added = false, duplicateOf = original }),
        _ => Results.Conflict(new { added = false, error = "The id is in use for another text." }),
    }));

app.MapPost("/query", (Query query) => WithIndex(async index =>
    Results.Ok(await index.QueryAsync(Required(query.Text, "text")))));

app.MapGet("/health", () => WithIndex(async index =>
    Results.Ok(new { documents = (await index.GetStatisticsAsync()).Sum(shard => shard.Count) })));

await app.RunAsync();
return node.HasFailed ? 1 : 0;

async Task<IResult> WithIndex(Func<ShardedIndex<string>, Task<IResult>> call)
{
    try
    {
        return node.Index is ShardedIndex<string> index
            ? await call(index)
            : Unavailable("This node is joining the cluster.");
    }
    catch (ShardUnavailableException error)
    {
        return Unavailable(error.Message);
    }
    catch (ArgumentException error)
    {
        return Results.Problem(error.Message, statusCode: StatusCodes.Status400BadRequest);
    }
}

static IResult Unavailable(string cause) => Results.Problem(cause, statusCode: StatusCodes.Status503ServiceUnavailable);

static string Required(string? value, string name) => value ?? throw new ArgumentException($"The {name} is missing.");

internal sealed record Document(string? Id, string? Text);

internal sealed record Query(string? Text);
