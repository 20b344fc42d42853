using System.Buffers;
using System.Net;
using System.Text;
using System.Text.Json;
using LshIndex.Tool.Review;

namespace LshIndex.Tool.Report;

/// <summary>Writes groups or pairs as a page that report.js draws.</summary>
internal static class HtmlReport
{
    public static void Write(TextWriter page, ReportData data)
    {
        bool isPairs = data.Pairs is not null;
        IReadOnlyList<Cluster> groups = data.Pairs is { } pairs ? Gather(pairs) : data.Groups;
        long matches = groups.Sum(group => (long)group.Duplicates.Count);
        var list = new GroupList(data, groups);
        string article = data.Space.Name is "edit" ? "an" : "a", accuracy = data.Space.ScoresAreExact ? "exact" : "estimates";
        string kind = isPairs ? "pairs" : "groups", scores = data.Space.IsDistance ? "distances" : "similarities";
        string undecidable = data.Decisions is null ? " hidden" : "";
        PageFrame.Write(page, isPairs ? "Matching pairs in" : "Duplicates in", data.Title, data.Space, list.Json, $"""
            <p class="lead">Two items match at {article} {Scores.Rule(data.Space)}. Scores are {accuracy}.</p>
            <dl class="totals">{Totals(data, groups, matches)}</dl>
            {PageFrame.Warnings(data.Warnings)}
            <div class="charts">
            <figure><h2>Scores</h2>{ScoreChart(data.Space, groups, isPairs)}</figure>
            <figure><h2>Chance that a pair is compared</h2>{CurveChart(data.Space)}</figure>
            </div>
            <section id="list" data-kind="{kind}" data-scores="{scores}"{(groups.Count == 0 ? " hidden" : "")}>
            <div class="toolbar">
            <h2>{(isPairs ? "Items with their matches" : "Groups")}</h2>
            <p id="status" role="status"></p>
            <input id="search" type="search" dir="auto" aria-label="Search keys and text" placeholder="Search keys and text" autocomplete="off">
            </div>
            <div class="filters">
            <label>Order <select id="order" autocomplete="off">
            <option value="weakest">Weakest first</option>
            <option value="strongest">Strongest first</option>
            <option value="largest">Largest first</option>
            </select></label>
            <span><label>Score from <input id="least" type="number" step="any" autocomplete="off"></label>
            <label>to <input id="most" type="number" step="any" autocomplete="off"></label></span>
            <label><input id="numbers" type="checkbox" autocomplete="off"> Only where numbers differ</label>
            <label{undecidable}><input id="decided" type="checkbox" autocomplete="off"> Only my decisions</label>
            </div>
            {Omissions(list, groups.Count, matches, isPairs)}
            <noscript><p class="notice">The list needs JavaScript.</p></noscript>
            <div id="groups"></div>
            <button id="more" type="button" hidden></button>
            {(data.Decisions is { } decisions ? DecisionBar(decisions, data.Items - matches) : "")}
            </section>
            """);
    }

    private static string DecisionBar(Decisions decisions, long kept)
    {
        var bytes = new ArrayBufferWriter<byte>();
        using (var json = new Utf8JsonWriter(bytes))
        {
            decisions.Write(json);
        }

        string file = WebUtility.HtmlEncode(Encoding.UTF8.GetString(bytes.WrittenSpan));
        return $"""
            <div id="decisions" data-kept="{kept}" data-file="{file}">
            <p><span id="tally" role="status"></span>
            <span id="apply" hidden>To apply them, run the same command with
            <code>--decisions decisions.json --keep OUT</code>.</span></p>
            <button id="save" type="button">Save decisions</button>
            </div>
            """;
    }

    // Each pair stands once, under its first key.
    private static Cluster[] Gather(IEnumerable<Pair> pairs) =>
        [.. pairs.GroupBy(pair => pair.A, pair => new Match(pair.B, pair.Score), (key, matches) => new Cluster(key, [.. matches]))];

    private static string Totals(ReportData data, IReadOnlyList<Cluster> groups, long matches)
    {
        string items = Total("Items", data.Items);
        if (data.Pairs is not { } pairs)
        {
            return items + Total("Groups", groups.Count) + Total("Duplicates", matches, data.Items) + Total("Kept", data.Items - matches, data.Items);
        }

        int matched = pairs.Select(pair => pair.A).Union(pairs.Select(pair => pair.B)).Count();
        return items + Total("Pairs", matches) + Total("Items with a match", matched, data.Items) + Total("Items without", data.Items - matched, data.Items);

        static string Total(string name, long count, long whole = 0)
        {
            string share = whole > 0 ? $" <small>{PageFrame.Escape(Scores.Percent((double)count / whole))}</small>" : "";
            return $"<div><dt>{name}</dt><dd>{count:N0}{share}</dd></div>";
        }
    }

    private static string ScoreChart(Space space, IReadOnlyList<Cluster> groups, bool isPairs)
    {
        if (groups.Count == 0)
        {
            return "<figcaption>No two items match. A looser <code>--threshold</code> finds more.</figcaption>";
        }

        double[] scores = [.. groups.SelectMany(group => group.Duplicates).Select(match => match.Score)];
        int chained = scores.Count(score => !Scores.Meets(space, score));
        return Charts.Draw(new Histogram(space, scores), space)
            + $"<figcaption>The {Scores.Unit(space)} of each {(isPairs ? "pair" : "duplicate to the kept item")}."
            + (chained > 0 ? $" Outside the threshold, but joined by a chain of matches: {chained:N0}." : "") + "</figcaption>";
    }

    private static string CurveChart(Space space)
    {
        if (ChanceCurve.Of(space) is not { } curve)
        {
            return $"<figcaption>{ChanceCurve.WhyNone(space)}</figcaption>";
        }

        string caption = curve.EndsAtThreshold
            ? "Every pair within the threshold is found. No formula gives the curve past it."
            : $"With {Scores.Banding(space)}, a pair at the threshold is compared with a chance of {Scores.Percent(space.ChanceOfFinding(space.Threshold)!.Value)}.";
        return $"{Charts.Draw(curve, space)}<figcaption>{caption}</figcaption>";
    }

    private static string Omissions(GroupList list, int groups, long matches, bool isPairs)
    {
        (string outer, string inner) = isPairs ? ("items with matches", "pairs") : ("groups", "duplicates");
        (bool Applies, string Sentence)[] sentences =
        [
            (list.Duplicates < matches, $"To stay quick, this page lists and searches {list.Duplicates:N0} of the {matches:N0} {inner}."),
            (list.Groups < groups, $"It leaves out the {groups - list.Groups:N0} most alike of the {groups:N0} {outer}."),
            (list.ShortenedGroups > 0, $"Where an item has more than {GroupList.MostDuplicates} matches, it lists the {GroupList.MostDuplicates} least alike."),
            (list.Duplicates < matches, "The totals, the histogram and the command’s output cover them all."),
            (list.HasShortenedTexts, "Long items are shown and searched in part; each says how much is left out."),
            (list.LacksTexts, "The items are not stored, so only their keys are shown."),
        ];
        string text = string.Join(' ', sentences.Where(entry => entry.Applies).Select(entry => entry.Sentence));
        return text == "" ? "" : $"""<p class="notice">{text}</p>""";
    }
}
