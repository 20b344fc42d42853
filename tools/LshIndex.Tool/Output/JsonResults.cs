using System.Text;
using LshIndex.Tool.Hosting;
using LshIndex.Tool.Items;

namespace LshIndex.Tool.Output;

/// <summary>Results as JSON Lines. Scripts depend on these shapes.</summary>
internal sealed class JsonResults(Session session) : ResultWriter(session)
{
    private const string Capped = ",\"capped\":true";

    private StringBuilder Json => Output.Text;

    public override void Write(Pair pair)
    {
        Json.Append("{\"a\":").AppendJson(Label(pair.A)).Append(",\"b\":").AppendJson(Label(pair.B)).Append(",\"score\":").AppendJson(pair.Score);
        if (pair.Overlap is { } overlap)
        {
            AppendOverlap(Json.Append(",\"share\":").AppendJson(overlap.Share), overlap);
        }

        Json.Append(pair.IsCapped ? Capped : "");
        EndObject();
    }

    public override void Write(Cluster group)
    {
        Json.Append("{\"keep\":").AppendJson(Label(group.Keep)).Append(",\"duplicates\":").AppendJoined("[]", group.Duplicates, AppendMatch);
        EndObject();
    }

    public override void Write(AddResult result)
    {
        Json.Append("{\"key\":").AppendJson(result.Key).Append(result.Added ? ",\"added\":true" : ",\"added\":false");
        if (result is { DuplicateOf: { } original, Score: { } score })
        {
            Json.Append(",\"duplicateOf\":").AppendJson(original).Append(",\"score\":").AppendJson(score);
        }

        Json.Append(result.KeyInUse ? ",\"keyInUse\":true" : "");
        EndObject();
    }

    public override void WriteAnswer(string query, Func<string?> describeQuery, IReadOnlyList<Match> matches)
    {
        Json.Append("{\"query\":").AppendJson(query).Append(",\"matches\":").AppendJoined("[]", matches, AppendMatch);
        Json.Append(matches is PassageMatches { IsCapped: true } ? Capped : "");
        EndObject();
    }

    public override void WriteItem(string key, object? item, ItemCodec codec)
    {
        Json.Append("{\"id\":").AppendJson(key);
        if (item is not null)
        {
            codec.AppendJson(Json.Append(',').AppendJson(codec.FieldName).Append(':'), item);
        }

        EndObject();
    }

    public override void WriteFacts(params Fact[] facts)
    {
        AppendValue(Json, facts);
        Output.EndLine();
    }

    private static void AppendValue(StringBuilder json, object? value) => _ = value switch
    {
        null => json.Append("null"),
        string text => json.AppendJson(text),
        double number => json.AppendJson(number),
        Fact[] facts => json.AppendJoined("{}", facts, (list, fact) => AppendValue(list.AppendJson(fact.Name).Append(':'), fact.Value)),
        object?[] values => json.AppendJoined("[]", values, AppendValue),
        _ => json.Append(Fact.Format(value)),
    };

    private static void AppendOverlap(StringBuilder json, Overlap overlap) => AppendValue(
        json.Append(",\"storedShare\":").AppendJson(overlap.StoredShare).Append(",\"passages\":"),
        PassageFacts.Of(overlap.Passages));

    private void AppendMatch(StringBuilder json, Match match)
    {
        json.Append("{\"key\":").AppendJson(Label(match.Key)).Append(",\"score\":").AppendJson(match.Score);
        if (match.Overlap is { } overlap)
        {
            AppendOverlap(json, overlap);
        }

        json.Append('}');
    }

    private void EndObject()
    {
        Json.Append('}');
        Output.EndLine();
    }
}
