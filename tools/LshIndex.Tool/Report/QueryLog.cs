using LshIndex.Tool.Kinds;

namespace LshIndex.Tool.Report;

/// <summary>
/// Gathers the answers of a run of queries for a page. However long the run, it keeps only the best few thousand.
/// </summary>
/// <param name="name">The name of the index.</param>
/// <param name="index">The index.</param>
/// <param name="describe">Gives a stored item by its key.</param>
internal sealed class QueryLog(string name, SimilarityIndex index, Func<string, ReportItem> describe)
{
    private const int MostAnswers = 5_000;
    private const long MostCharacters = 50_000_000;

    // The weakest answer leaves first, and of equal ones the latest.
    private readonly PriorityQueue<Answer, (double Strength, long Earliness)> _kept = new();
    private long _queries, _matched, _passages, _characters;
    private double _mostFound;

    public void Add(string query, Func<string?> describeQuery, IReadOnlyList<Match> matches)
    {
        _queries++;
        if (matches.Count == 0)
        {
            return;
        }

        double strength = (matches as PassageMatches)?.Coverage
            ?? (index.Space.IsDistance ? -matches[0].Score : matches[0].Score);
        string? text = describeQuery();
        var answer = new Answer(new ReportItem(text == query ? "The given text" : query, text), matches);
        _kept.Enqueue(answer, (strength, -_queries));
        _matched++;
        _passages += matches.Sum(match => match.Overlap?.Passages.Count ?? 0);
        _mostFound = Math.Max(_mostFound, strength);
        for (_characters += answer.Length; _kept.Count > MostAnswers || (_characters > MostCharacters && _kept.Count > 1);)
        {
            _characters -= _kept.Dequeue().Length;
        }
    }

    public void Write(TextWriter page, IReadOnlyList<string> warnings) =>
        SpaceKind.Of(index.Space).WriteReport(page, this, warnings);

    public PassageReport WithPassages()
    {
        (string, string)[] totals =
        [
            ("Texts checked", $"{_queries:N0}"), ("With a passage", $"{_matched:N0}"), ("Passages", $"{_passages:N0}"),
            ("Most of one text", Scores.Percent(_mostFound)),
        ];
        IEnumerable<Subject> subjects =
            from answer in BestFirst()
            let found = (PassageMatches)answer.Matches
            let sources = found.Select(match => (match.Key, match.Overlap!))
            select new Subject(answer.Query.Label, answer.Query.Text!, [.. sources], found.Coverage, found.IsCapped);
        return new("Passages found in", name, index.Space, totals, subjects, _matched, describe);
    }

    /// <summary>A letter before each key keeps a query apart from a stored item of the same name.</summary>
    public ReportData AsPairs()
    {
        Answer[] answers = BestFirst();
        string title = answers.Length < _matched
            ? $"{name} and the {answers.Length:N0} closest of {_matched:N0} queries that match"
            : $"{name} and the queries";
        IEnumerable<Pair> pairs =
            from answer in answers.Index()
            from match in answer.Item.Matches
            select new Pair($"q{answer.Index}", $"s{match.Key}", match.Score);
        return new(title, index.Space, index.Count + _queries, [], Describe) { Pairs = [.. pairs] };

        ReportItem Describe(string key) => key[0] == 'q' ? answers[int.Parse(key[1..])].Query : describe(key[1..]);
    }

    private Answer[] BestFirst() =>
        [.. _kept.UnorderedItems.OrderByDescending(entry => entry.Priority).Select(entry => entry.Element)];

    private sealed record Answer(ReportItem Query, IReadOnlyList<Match> Matches)
    {
        public int Length => Query.Text?.Length ?? 0;
    }
}
