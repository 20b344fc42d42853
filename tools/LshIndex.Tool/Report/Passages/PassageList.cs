using System.Text;
using static LshIndex.Tool.Report.MarkedText;
using static LshIndex.Tool.Report.PassageMarks;

namespace LshIndex.Tool.Report;

/// <summary>The subjects that fit a page, as HTML: each beside its sources, a passage a row.</summary>
internal sealed class PassageList
{
    private const int MostCharacters = 8_000_000;
    private const int MostSources = 20, MostPassages = 30;
    private const int LongestText = 40_000, LongestPassage = 4_000;

    // Two texts this short are shown whole, with no rows of passages.
    private const int ShortText = 1_200;

    private readonly StringBuilder _html = new();
    private readonly Func<string, ReportItem> _describe;

    public PassageList(PassageReport report)
    {
        _describe = report.Describe;
        foreach (Subject subject in report.Subjects.TakeWhile(_ => _html.Length < MostCharacters))
        {
            Add(subject);
            Count++;
        }
    }

    public int Count { get; private set; }

    public override string ToString() => _html.ToString();

    private static string Side(string label, string html) =>
        $"""<div class="passage-side"><p class="passage-label">{label}</p><p class="passage-text" dir="auto">{html}</p></div>""";

    private static string Row(string left, string right) => $"""<div class="passage-row">{left}{right}</div>""";

    private static string Name(string label) => $"<bdi>{PageFrame.Escape(Wording.Shorten(label, 200))}</bdi>";

    private static string Place(Range range) =>
        $"""<span class="aside">characters {range.Start.Value + 1:N0} to {range.End.Value:N0}</span>""";

    private static string Meter(double share) => $"""<meter value="{share:0.###}" aria-hidden="true"></meter>""";

    private void Add(Subject subject)
    {
        string name = Name(subject.Label);
        _html.Append("""<article class="passages">""");
        if (subject.Coverage is double coverage)
        {
            string sources = Wording.Count(subject.Sources.Count, "source");
            IEnumerable<Range> marks = subject.Sources.SelectMany(source => source.Overlap.Passages).Select(InQuery);
            string found = $"{Meter(coverage)} {Scores.Percent(coverage)} found in {sources}";
            string whole = Whole(subject.Text, marks, LongestText);
            _html.Append($"""<h3>{name}<span class="found">{found}</span></h3>""")
                .Append("<details><summary>The whole text, with all that was found</summary>")
                .Append($"""<div class="passage-side"><p class="passage-text" dir="auto">{whole}</p></div></details>""");
        }

        foreach ((int index, (string key, Overlap overlap)) in subject.Sources.Take(MostSources).Index())
        {
            AddSource(subject, name, _describe(key), overlap, isOpen: index == 0);
        }

        int unlisted = subject.Sources.Count - MostSources;
        Note(unlisted > 0, $"{unlisted:N0} more sources are in the command’s output.");
        Note(subject.IsCapped, "Part of this is in more items than the crowd limit. Only the oldest of those were compared.");
        _html.Append("</article>\n");
    }

    private void AddSource(Subject subject, string name, ReportItem source, Overlap overlap, bool isOpen)
    {
        (string sourceName, string text, IReadOnlyList<Passage> passages) = (Name(source.Label), source.Text!, overlap.Passages);
        string shares = $"{Scores.Percent(overlap.Share)} of {name} and {Scores.Percent(overlap.StoredShare)} of {sourceName}";
        string title = subject.Coverage is null ? $"{name} and {sourceName}" : sourceName;
        _html.Append($"<details{(isOpen ? " open" : "")}><summary><b>{title}</b> ")
            .Append($"""<span class="aside">{Wording.Count(passages.Count, "passage")}, covering {shares}</span></summary>""");
        string whole = Row(
            Side(name, Whole(subject.Text, passages.Select(InQuery), LongestText)),
            Side(sourceName, Whole(text, passages.Select(InStored), LongestText)));
        if (Math.Max(subject.Text.Length, text.Length) <= ShortText)
        {
            _html.Append(whole).Append("</details>");
            return;
        }

        foreach (Passage passage in passages.Take(MostPassages))
        {
            _html.Append(Row(
                Side($"{name} {Place(InQuery(passage))}", Around(subject.Text, InQuery(passage), LongestPassage)),
                Side($"{sourceName} {Place(InStored(passage))}", Around(text, InStored(passage), LongestPassage))));
        }

        Note(passages.Count > MostPassages, $"{passages.Count - MostPassages:N0} more passages have no row of their own.");
        _html.Append($"""<details class="whole"><summary>Both texts, whole</summary>{whole}</details></details>""");
    }

    private void Note(bool applies, string sentence) => _html.Append(applies ? $"""<p class="remark">{sentence}</p>""" : "");
}
