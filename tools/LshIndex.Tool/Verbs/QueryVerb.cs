using System.Collections.Concurrent;
using System.CommandLine;
using System.Runtime.ExceptionServices;
using LshIndex.Tool.Flags;
using LshIndex.Tool.Hosting;
using LshIndex.Tool.Input;
using LshIndex.Tool.Items;
using LshIndex.Tool.Output;
using LshIndex.Tool.Report;

namespace LshIndex.Tool.Verbs;

internal sealed class QueryVerb : Verb
{
    private readonly Argument<string> _index;
    private readonly Option<string[]> _texts;
    private readonly Option<string[]> _keys;
    private readonly Option<int?> _top;
    private readonly Option<double?> _threshold;
    private readonly Option<int?> _nearest;
    private readonly Option<string?> _scope;
    private readonly ReportFlag _report;
    private readonly FormatFlag _format;
    private readonly InputFlags _input;

    public QueryVerb()
        : base("query", "Finds the stored items that match each given one.", "lshindex query news.lsh --text \"Storm closes the coast road\" --nearest 3")
    {
        _index = this.Index();
        _texts = this.Texts("--text", "TEXT", "The item to look for, written as in a table's cell. May be repeated.");
        _keys = this.Texts("--key", "KEY", "Looks for a stored item, which matches itself too. May be repeated.");
        _top = this.Count("--top", "N", "Gives only the best N matches.");
        _threshold = this.Number("--threshold", "T", "Instead of the index's own. A looser one may need a scan of all the items.");
        _nearest = this.Count("--nearest", "K", "Gives the K closest items, whether they meet the threshold or not.");
        _scope = this.Text(
            "--scope", "NAME", "The scope to search, in an index that has them. Default: that of each query's key.");
        _report = new ReportFlag(this);
        _format = new FormatFlag(this);
        _input = new InputFlags(this, isRequired: false);
    }

    public override int Run(ParseResult parsed, Session session)
    {
        string path = parsed.GetRequiredValue(_index);
        InputSettings settings = _input.Read(parsed) with { IsLive = true, ExcludedFolder = path };
        (string[] texts, string[] keys) = (parsed.GetValue(_texts) ?? [], parsed.GetValue(_keys) ?? []);
        if (Math.Sign(settings.Paths.Count) + Math.Sign(texts.Length) + Math.Sign(keys.Length) != 1)
        {
            throw new UsageException("Give one of these to look for: INPUT (- for standard input), --text or --key.");
        }

        var options = new QueryOptions
        {
            Top = parsed.GetValue(_top),
            Threshold = parsed.GetValue(_threshold),
            Scope = parsed.GetValue(_scope),
        };
        int? nearest = parsed.GetValue(_nearest);
        if (nearest is not null && (options.Top is not null || options.Threshold is not null))
        {
            throw new UsageException("--nearest looks past any threshold and has its own count: leave out --top and --threshold.");
        }

        using SimilarityIndex index = Indexes.OpenToRead(path, session);
        if (index.Space.ScopeSeparator is not null && options.Scope is null)
        {
            settings = texts.Length == 0
                ? settings with { Refusal = record => Summaries.LackOfScope(index.Space, record.Key, "--scope NAME") }
                : throw new UsageException("The index is divided into scopes. Name the one to search with --scope.");
        }

        ItemSpace space = ItemSpace.Of(index.Space);
        session.Messages.NoteCaveats(index.Space);
        using Intake? intake = settings.Paths.Count > 0 ? new Intake(settings, space.Codec, session) : null;
        string? reportPath = _report.Read(parsed, intake?.Files ?? [], path);
        QueryLog? log = reportPath is null
            ? null
            : new QueryLog(Paths.NameOf(path), index, key => ReportItem.Stored(key, index, space));
        var search = new Search(index, space, options, nearest, session) { Log = log };
        using (ResultWriter results = _format.Open(parsed, session, key => space.Describe(index, key)))
        {
            Array.ForEach(texts, text => search.ForText(text, results));
            Array.ForEach(keys, key => search.ForKey(key, results));
            if (intake is not null)
            {
                search.ForInput(intake, results);
            }
        }

        Action saySummary = session.Messages.Hold(() =>
        {
            session.Messages.Say(
                $"{search.Matched:N0} of {search.Queries:N0} {(search.Queries == 1 ? "query" : "queries")} found a match.");
            if (index.Space.Bands > 0 && nearest is null && index.GetStatistics().Scans > 0)
            {
                session.Messages.Note(
                    "The index's bands do not serve this threshold, so it was scanned. To make that fast, "
                    + "rebuild it with the threshold.");
            }

            session.Messages.NoteCapped(index);
            intake?.Summarize();
        });
        if (log is not null)
        {
            ReportFlag.Write(reportPath!, session, page => log.Write(page, session.Messages.Warnings));
        }

        saySummary();
        return ExitStatus.Done;
    }

    private sealed class Search(SimilarityIndex index, ItemSpace space, QueryOptions options, int? nearest, Session session)
    {
        public long Queries { get; private set; }

        public long Matched { get; private set; }

        public QueryLog? Log { get; init; }

        public void ForText(string text, ResultWriter results)
        {
            object item = space.ParseArgument("--text", text);
            Answer(results, text, () => text, Find(options.Scope, item));
        }

        public void ForKey(string key, ResultWriter results)
        {
            IReadOnlyList<Match> matches = !index.Contains(key) ? throw new ToolException($"There is no key {Wording.Quote(key)} in the index.")
                : nearest is null ? index.QueryByKey(key, options)
                : Find(ScopeFor(key), space.Find(index, key)!);
            Answer(results, key, () => space.Describe(index, key), matches);
        }

        public void ForInput(Intake intake, ResultWriter results)
        {
            using ProgressBar progress = intake.ShowProgress("Querying");
            if (!intake.MayWait && nearest is null)
            {
                ForFiles(intake, results);
                return;
            }

            // One at a time: reading ahead would hold an answer back until the next question came.
            foreach (InputRecord record in intake.Read(space))
            {
                session.Cancellation.ThrowIfCancellationRequested();
                Answer(results, record.Key, () => space.Codec.Describe(record.Item), Find(ScopeFor(record.Key), record.Item));
                if (intake.MayWait)
                {
                    results.Flush();
                }
            }
        }

        private void ForFiles(Intake intake, ResultWriter results)
        {
            ConcurrentQueue<InputRecord> asked = [];
            ExceptionDispatchInfo? failure = null;
            foreach (IReadOnlyList<Match> matches in space.QueryMany(index, Items(), options, session.Cancellation))
            {
                asked.TryDequeue(out InputRecord record);
                Answer(results, record.Key, () => space.Codec.Describe(record.Item), matches);
            }

            failure?.Throw();

            // A bad record is met while reading ahead, and must wait until those before it are answered.
            IEnumerable<(string?, object)> Items()
            {
                using IEnumerator<InputRecord> records = intake.Read(space).GetEnumerator();
                while (TryMoveNext(records, ref failure))
                {
                    asked.Enqueue(records.Current);
                    yield return (ScopeFor(records.Current.Key), records.Current.Item);
                }
            }
        }

        private static bool TryMoveNext(IEnumerator<InputRecord> records, ref ExceptionDispatchInfo? failure)
        {
            try
            {
                return records.MoveNext();
            }
            catch (ToolException e)
            {
                failure = ExceptionDispatchInfo.Capture(e);
                return false;
            }
        }

        private string? ScopeFor(string key) => options.Scope ?? index.Space.ScopeOf(key);

        private IReadOnlyList<Match> Find(string? scope, object item) =>
            nearest is int count
                ? space.Nearest(index, scope, item, count)
                : space.Query(index, item, options with { Scope = scope });

        private void Answer(ResultWriter results, string query, Func<string?> describe, IReadOnlyList<Match> matches)
        {
            Queries++;
            Matched += matches.Count > 0 ? 1 : 0;
            Log?.Add(query, describe, matches);
            results.WriteAnswer(query, describe, matches);
        }
    }
}
