using System.Globalization;
using LshIndex.Tool.Hosting;
using LshIndex.Tool.Items;

namespace LshIndex.Tool.Output;

/// <summary>Results for people: each item on a row with the start of its text, and matches under what they match.</summary>
internal sealed class TableResults(Session session, Func<string, string?> describe) : ResultWriter(session)
{
    // Rows are drawn a page at a time, so that endless results take bounded memory.
    private const int PageRows = 1000;

    private readonly Session _session = session;
    private readonly List<TableRow> _rows = [];
    private string[] _headings = [];

    public override void Write(Pair pair)
    {
        string? text = describe(pair.A);
        AddGroup(Label(pair.A), "", text, [new Match(pair.B, pair.Score)]);
        AddPassages(' ', pair.Overlap, text);
    }

    public override void Write(Cluster group) => AddGroup(Label(group.Keep), "keep", describe(group.Keep), group.Duplicates);

    public override void Write(AddResult result) => Add(
        ["Key", "Result", "Score", "Stored item"],
        new TableRow(
            result.Added ? Emphasis.None : Emphasis.Strong,
            result.Key,
            result.Replaced ? "replaced"
                : result.Added ? "added"
                : result.KeyInUse ? "key in use"
                : $"duplicate of {result.DuplicateOf}",
            result.Score is { } score ? Score(score) : "",
            Snippet(describe(result.DuplicateOf ?? result.Key))));

    public override void WriteAnswer(string query, Func<string?> describeQuery, IReadOnlyList<Match> matches)
    {
        string? text = describeQuery();
        string role =
            matches.Count == 0 ? "no match" : matches is PassageMatches found ? $"{Score(found.Coverage)} in all" : "query";
        role += matches is PassageMatches { IsCapped: true } ? ", capped" : "";
        AddGroup(text == query ? "(text)" : query, role, text, matches);
    }

    public override void WriteItem(string key, object? item, ItemCodec codec) =>
        Add(["Key", "Item"], new TableRow(Emphasis.None, key, Snippet(item is null ? null : codec.Describe(item))));

    public override void WriteFacts(params Fact[] facts)
    {
        foreach (Fact fact in facts)
        {
            string name = string.Concat(fact.Name.Select((c, i) => i == 0 ? $"{char.ToUpperInvariant(c)}" : char.IsUpper(c) ? $" {char.ToLowerInvariant(c)}" : $"{c}"));
            object?[] values = fact.Shown is null && fact.Value is not Fact[] && fact.Value is object?[] list ? list : [fact.Shown ?? fact.Value];
            _rows.AddRange(values.Select((value, i) => new TableRow(Emphasis.None, i == 0 ? name : "", Show(value))));
        }

        _headings = [];
        Flush();
    }

    public override void Flush()
    {
        if (_rows.Count > 0)
        {
            Output.Text.Append(TableDrawing.Draw(_headings, _rows, _session));
            _rows.Clear();
        }

        base.Flush();
    }

    private static string Show(object? value) => value switch
    {
        null => "none",
        bool truth => truth ? "yes" : "no",
        int or long => $"{value:N0}",
        double number => $"{number:#,0.####}",
        _ => Fact.Format(value),
    };

    // A near-copy must not be rounded into looking like an exact one.
    private static string Score(double score) => score switch
    {
        _ when double.IsInteger(score) => score.ToString("0", CultureInfo.InvariantCulture),
        > -0.001 and < 0.001 => score.ToString("0.0E0", CultureInfo.InvariantCulture),
        > 0.999 and < 1 => ">0.999",
        _ => score.ToString("0.000", CultureInfo.InvariantCulture),
    };

    private static string Snippet(string? text) => SafeText.Snippet(text ?? "", TableDrawing.LongestCell);

    private void AddGroup(string head, string role, string? text, IReadOnlyList<Match> matches)
    {
        string[] headings = ["Key", "Score", "Item"];
        Add(headings, new TableRow(Emphasis.Strong, head, role, Snippet(text)));
        for (int i = 0; i < matches.Count; i++)
        {
            string key = $"{(i < matches.Count - 1 ? '├' : '└')} {Label(matches[i].Key)}";
            Add(headings, new TableRow(Emphasis.None, key, Score(matches[i].Score), Snippet(describe(matches[i].Key))));
            AddPassages(i < matches.Count - 1 ? '│' : ' ', matches[i].Overlap, text);
        }
    }

    private void AddPassages(char branch, Overlap? overlap, string? text)
    {
        foreach (Passage passage in overlap?.Passages ?? [])
        {
            Add(_headings, new TableRow(Emphasis.None, $"{branch}", "passage", Snippet(PassageFacts.Describe(passage, text!))));
        }
    }

    private void Add(string[] headings, TableRow row)
    {
        _headings = headings;
        _rows.Add(row);
        if (_rows.Count == PageRows)
        {
            Flush();
        }
    }
}
