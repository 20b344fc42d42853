using System.CommandLine;
using LshIndex.Tool.Flags;
using LshIndex.Tool.Hosting;
using LshIndex.Tool.Input;
using LshIndex.Tool.Items;
using LshIndex.Tool.Output;
using LshIndex.Tool.Records;

namespace LshIndex.Tool.Verbs;

internal sealed class AddVerb : Verb
{
    private readonly Argument<string> _index;
    private readonly Option<bool> _unique;
    private readonly Option<bool> _update;
    private readonly Option<string?> _keyPrefix;
    private readonly Option<bool> _replace;
    private readonly FormatFlag _format;
    private readonly InputFlags _input;

    public AddVerb()
        : base("add", "Stores items in an index, replacing those with the same keys.", "lshindex add news.lsh today.jsonl --unique")
    {
        _index = this.Index();
        _unique = this.Switch("--unique", "Stores only items that match nothing stored, and reports on each once it is durable.");
        _update = this.Switch("--update", "With --unique: an item replaces the one with its key, unless it duplicates another.");
        _keyPrefix = this.Text("--key-prefix", "P", "Starts every key with P, to keep this run's keys apart from others'.");
        _replace = this.Switch("--replace", "Lets records without ids replace the items that have their numbers.");
        _format = new FormatFlag(this);
        _input = new InputFlags(this);
    }

    public override int Run(ParseResult parsed, Session session)
    {
        string path = parsed.GetRequiredValue(_index);
        bool isUnique = parsed.GetValue(_unique);
        if (parsed.GetValue(_update) && !isUnique)
        {
            throw new UsageException(
                "--update goes with --unique. Without either, add replaces every item that has the same key.");
        }

        InputSettings settings = _input.Read(parsed) with { KeyPrefix = parsed.GetValue(_keyPrefix) ?? "", IsLive = isUnique, ExcludedFolder = path };
        using SimilarityIndex index = Indexes.OpenToWrite(path, session);
        const string Remedy = "such ids, or --key-prefix";
        settings = settings with { Refusal = record => Summaries.LackOfScope(index.Space, record.Key, Remedy) };
        ItemSpace space = ItemSpace.Of(index.Space);
        using var intake = new Intake(settings, space.Codec, session);
        IEnumerable<InputRecord> records = GuardNumbers(intake, space, index.Count == 0 || settings.KeyPrefix != "" || parsed.GetValue(_replace), session);
        ChanceMatches? chance = isUnique ? ChanceMatches.For(index.Space) : null;
        records = chance?.Watch(records) ?? records;
        (string summary, long empty) = isUnique ? AddUnique(parsed, session, index, space, intake, records) : Upsert(session, index, space, intake, records);
        session.Messages.Say($"{summary} The index holds {Wording.Count(index.Count, "item")}.");
        session.Messages.SayEmpty(empty, index.Space);
        chance?.Warn(session.Messages);
        intake.Summarize();
        session.Messages.NoteCapped(index);
        return ExitStatus.Done;
    }

    private static IEnumerable<InputRecord> GuardNumbers(Intake intake, ItemSpace space, bool allowsNumbers, Session session)
    {
        (bool hasNumbers, bool hasIds) = (false, false);
        foreach (InputRecord record in intake.Read(space))
        {
            if (record.IsNumbered && !allowsNumbers)
            {
                throw new ToolException($"{intake.Place}: The record has no id, and its number could overwrite an item of an earlier run.")
                {
                    Advice = "Give --id NAME, --key-prefix P or --replace.",
                };
            }

            if (record.IsNumbered ? !hasNumbers : !hasIds)
            {
                (hasNumbers, hasIds) = (hasNumbers || record.IsNumbered, hasIds || !record.IsNumbered);
                if (hasNumbers && hasIds && intake.Files.Count == 1)
                {
                    session.Messages.Note($"{intake.Place}: Only some records have an id. The others are keyed by their numbers, which may equal an id.");
                }
            }

            yield return record;
        }
    }

    private static string OfWhichReplaced(long replaced) =>
        replaced > 0 ? $", of which {replaced:N0} replaced an item with the same key" : "";

    private static (string, long) Upsert(Session session, SimilarityIndex index, ItemSpace space, Intake intake, IEnumerable<InputRecord> records)
    {
        try
        {
            using ProgressBar progress = intake.ShowProgress("Adding");
            UpsertSummary done = space.UpsertMany(index, records, session.Cancellation);
            return ($"Stored {Wording.Count(done.Stored, "item")}{OfWhichReplaced(done.Replaced)}.", done.Empty);
        }
        catch (PartialWriteException e)
        {
            throw new StoppedException($"Stored {Wording.Count(e.Stored, "item")} before that.", e);
        }
    }

    private (string, long) AddUnique(ParseResult parsed, Session session, SimilarityIndex index, ItemSpace space, Intake intake, IEnumerable<InputRecord> records)
    {
        session.Messages.NoteCaveats(index.Space);
        long before = index.Count;
        (long answered, long stored, long replaced, long duplicates, long inUse, long empty) = (0, 0, 0, 0, 0, 0);
        Action<SimilarityIndex, IEnumerable<InputRecord>, Action<AddResult>, CancellationToken> offer =
            parsed.GetValue(_update) ? space.UpsertManyIfUnique : space.AddManyIfUnique;
        try
        {
            using ResultWriter results = _format.Open(parsed, session, key => space.Describe(index, key));
            using ProgressBar progress = intake.ShowProgress("Adding");
            offer(index, records, result =>
            {
                stored += result.Added ? 1 : 0;
                replaced += result.Replaced ? 1 : 0;
                duplicates += result.DuplicateOf is null ? 0 : 1;
                inUse += result.KeyInUse ? 1 : 0;
                empty += result.IsEmpty ? 1 : 0;
                results.Write(result);

                // Whoever feeds the pipe may be waiting for this answer before sending more.
                if (++answered == intake.Count && intake.MayWait)
                {
                    results.Flush();
                }
            }, session.Cancellation);
        }
        catch (Exception e) when (e is PartialWriteException || (e is ClosedPipeException && answered < intake.Count))
        {
            // More may be stored than were reported on, though replacements and expiry keep the count from showing all.
            throw new StoppedException($"Stored {Wording.Count(Math.Max(stored, index.Count - before), "item")} before that.", e);
        }

        string refused = Wording.Counts((duplicates, "duplicate"), (inUse, "repeated key"));
        string leftOut = refused == "" ? "" : $"; left out {refused}";
        return ($"Stored {stored:N0} of {Wording.Count(answered, "item")}{OfWhichReplaced(replaced)}{leftOut}.", empty);
    }
}
