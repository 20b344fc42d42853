using System.CommandLine;
using System.Text;
using LshIndex.Tool.Flags;
using LshIndex.Tool.Hosting;
using LshIndex.Tool.Input;
using LshIndex.Tool.Items;
using LshIndex.Tool.Output;

namespace LshIndex.Tool.Verbs;

internal sealed class DeleteVerb : Verb
{
    private readonly Argument<string> _index;
    private readonly Argument<string[]> _keys;
    private readonly Option<string?> _keysFile;
    private readonly Option<string?> _scope;
    private readonly Option<Encoding?> _encoding;

    public DeleteVerb()
        : base("delete", "Removes items from an index.", "lshindex delete news.lsh a-17 a-18")
    {
        _index = this.Index();
        _keys = this.Several("KEY", "The keys to remove. Put -- before any that starts with a dash.", isRequired: false);
        _keysFile = this.Text("--keys", "FILE", "A file with a key a line; - for standard input.");
        _scope = this.Text("--scope", "NAME", "Removes every item of this scope.");
        _encoding = InputFlags.EncodingOption(this);
    }

    public override int Run(ParseResult parsed, Session session)
    {
        string[] named = parsed.GetValue(_keys) ?? [];
        string? file = parsed.GetValue(_keysFile);
        string? scope = parsed.GetValue(_scope);
        if ((named.Length == 0 && file is null) == (scope is null))
        {
            throw new UsageException(
                scope is null ? "Give the keys to delete, --keys FILE or --scope NAME." : "Give either keys or --scope.");
        }

        var settings = new InputSettings(file is null ? [] : [file]) { Format = InputFormat.Lines, Encoding = parsed.GetValue(_encoding) };
        using SimilarityIndex index = Indexes.OpenToWrite(parsed.GetRequiredValue(_index), session);
        using var intake = new Intake(settings, new StringCodec("text"), session);
        (long before, long asked, long deleted) = (index.Count, 0, 0);
        try
        {
            using ProgressBar progress = intake.ShowProgress("Deleting");
            deleted = scope is null
                ? index.DeleteMany(Keys(), null, session.Cancellation)
                : index.DeleteScope(scope, null, session.Cancellation);
        }
        catch (PartialWriteException e)
        {
            throw new StoppedException($"Deleted {Wording.Count(before - index.Count, "item")} before that.", e);
        }

        long absent = asked - deleted;
        string ofAbsent = absent > 0 ? $"; {Wording.Count(absent, "key")} {(absent == 1 ? "was" : "were")} not in the index" : "";
        session.Messages.Say(
            $"Deleted {Wording.Count(deleted, "item")}{ofAbsent}. The index holds {Wording.Count(index.Count, "item")}.");
        return ExitStatus.Done;

        IEnumerable<string> Keys()
        {
            foreach (string key in named.Concat(intake.Read(space: null).Select(line => (string)line.Item).Where(key => key != "")))
            {
                asked++;
                yield return key;
            }
        }
    }
}
