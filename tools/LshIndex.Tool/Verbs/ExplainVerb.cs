using System.CommandLine;
using System.Text;
using LshIndex.Tool.Flags;
using LshIndex.Tool.Hosting;
using LshIndex.Tool.Input;
using LshIndex.Tool.Items;
using LshIndex.Tool.Kinds;
using LshIndex.Tool.Output;
using LshIndex.Tool.Records;

namespace LshIndex.Tool.Verbs;

internal sealed class ExplainVerb : Verb
{
    public const int SnippetLength = 200;

    private readonly Argument<string> _a;
    private readonly Argument<string> _b;
    private readonly Option<string?> _index;
    private readonly LearnFlag _learn;
    private readonly Option<string?> _id;
    private readonly Option<Sources?> _as;
    private readonly Option<Encoding?> _encoding;
    private readonly FormatFlag _format;
    private readonly SpaceFlags _space;

    public ExplainVerb()
        : base("explain", "Says why two items match or do not.", "lshindex explain \"Storm closes the coast road\" \"Storms close the coast road\" --threshold 0.6")
    {
        _a = this.Required(
            "A",
            "The query: an item written as in a table's cell, a file that holds one item, "
                + "or a key of --index or of --learn's file.");
        _b = this.Required("B", "The stored item, given likewise.");
        _index = this.Text("--index", "INDEX", "Takes the keys A and B, and the settings, from an index. Space options override the settings.");
        _learn = new LearnFlag(this);
        _id = this.Text(
            "--id", "NAME", "The field that holds the keys of --learn's file. Default: id, or else the record's number.");
        _as = this.Parsed(
            "--as", "KIND[,KIND]", "What A and B are: item, file or key. Default: keys with --index, files if both exist, else items.", "item, file or key, or two of them joined by a comma", ParseSources);
        _encoding = InputFlags.EncodingOption(this);
        _format = new FormatFlag(this);
        _space = new SpaceFlags(this);
    }

    private enum Source
    {
        Item,
        File,
        Key,
    }

    public override int Run(ParseResult parsed, Session session)
    {
        (string a, string b) = (parsed.GetRequiredValue(_a), parsed.GetRequiredValue(_b));
        using SimilarityIndex? index = parsed.GetValue(_index) is { } path ? Indexes.OpenToRead(path, session) : null;
        Dictionary<string, string> given = _space.Given(parsed);
        Dictionary<string, string> settings = index is null ? given : SpaceFlags.Overlay(index.Space.Settings, given);
        Dictionary<string, object> sampled = [];
        ItemSpace? learned = _learn.Read(parsed) is { } sample ? Learn(sample) : null;
        ItemCodec codec = learned?.Codec ?? ItemCodec.For(settings);
        Sources sources = parsed.GetValue(_as) ?? (index is not null ? new(Source.Key, Source.Key)
            : learned is not null ? new(InSample(a), InSample(b))
            : Guess(a, b, session.Messages));

        (object first, object second) = (Load("A", a, sources.A), Load("B", b, sources.B));

        // An index keeps the bands that it was made with, which today's planner might not choose.
        bool isAsStored = index is not null && given.Count == 0;
        ItemSpace space = learned
            ?? (isAsStored ? ItemSpace.Of(index!.Space, codec) : SpaceFlags.Infer(settings, codec, () => first));
        Explanation explanation = space.Explain(Valid("A", first), Valid("B", second));
        bool isTable = _format.Read(parsed, session) == OutputFormat.Table;
        (Fact[] facts, string sentence) = SpaceKind.Of(space.Space).Judge(explanation, space.Space, first, second, isTable);
        using (ResultWriter results = _format.Open(parsed, session))
        {
            Fact[] items = isTable ? [new("a", Snippet(first)), new("b", Snippet(second))] : [];
            results.WriteFacts([.. items, .. facts]);
        }

        session.Messages.SayLearned(space.Space);
        session.Messages.Say(sentence);
        if (index is not null && sources == new Sources(Source.Key, Source.Key)
            && index.Space.ScopeOf(a) != index.Space.ScopeOf(b))
        {
            session.Messages.Note(
                "That is of the items alone. Their keys lie in different scopes, so the index never compares them.");
        }

        return ExitStatus.Done;

        string Snippet(object item) => SafeText.Snippet(codec.Describe(item), SnippetLength);

        ItemSpace Learn(string sample)
        {
            settings.TryAdd("space", "entities");
            LearnedMatching.ChooseIfUnweighted(settings);
            var input =
                new InputSettings([sample]) { Encoding = parsed.GetValue(_encoding), IdField = parsed.GetValue(_id)?.Trim() };
            return LearnFlag.Learn(
                input, settings, session,
                record => _ = (record.Key == a || record.Key == b) && sampled.TryAdd(record.Key, record.Item));
        }

        Source InSample(string argument) =>
            sampled.ContainsKey(argument) ? Source.Key
            : File.Exists(argument) ? Source.File
            : argument.TrimStart() is ['{' or '[', ..] ? Source.Item
            : Source.Key;

        object Load(string name, string argument, Source source) => Named(name, () => source switch
        {
            Source.Item => codec.FromText(argument),
            Source.File => OnlyItem(new InputSettings([argument]) { Encoding = parsed.GetValue(_encoding) }, codec, session),
            _ when index is null && learned is not null =>
                sampled.GetValueOrDefault(argument)
                    ?? throw new BadRecordException($"There is no key {Wording.Quote(argument)} in {_learn.Read(parsed)}."),
            _ => Stored(index ?? throw new UsageException("A key needs --index."), argument, settings, codec),
        });

        object Valid(string name, object item) => Named(name, () =>
        {
            space.Validate(item);
            return item;
        });
    }

    private static Sources? ParseSources(string text)
    {
        int[] found = [.. text.Split(',').Select(word => Array.FindIndex(Enum.GetNames<Source>(), name => name.Equals(word.Trim(), StringComparison.OrdinalIgnoreCase)))];
        return found.Length <= 2 && !found.Contains(-1) ? new((Source)found[0], (Source)found[^1]) : null;
    }

    private static Sources Guess(string a, string b, Messages messages)
    {
        string[] files = [.. new[] { a, b }.Where(File.Exists)];
        if (files.Length > 0)
        {
            messages.Note(files is [var only]
                ? $"Only {Wording.Quote(only)} names a file, so A and B are compared as typed. To read it, give --as {(only == a ? "file,item" : "item,file")}."
                : "Comparing what the two files hold. To compare their names, give --as item.");
        }

        return files.Length == 2 ? new(Source.File, Source.File) : new(Source.Item, Source.Item);
    }

    private static object OnlyItem(InputSettings file, ItemCodec codec, Session session)
    {
        using var intake = new Intake(file, codec, session);
        try
        {
            return intake.Read(space: null).Take(2).ToArray() switch
            {
                [var only] => only.Item,
                [] => throw new BadRecordException($"{file.Paths[0]} holds no item."),
                _ => throw new BadRecordException($"{file.Paths[0]} holds several items. To compare two of them, add it to an index and give their keys with --index."),
            };
        }
        catch (ToolException e)
        {
            // Without the intake's advice, which is to skip the record.
            throw new BadRecordException(e.Message);
        }
    }

    private static object Stored(SimilarityIndex index, string key, Dictionary<string, string> settings, ItemCodec codec)
    {
        ItemSpace stored = ItemSpace.Of(index.Space);
        if (stored.Codec.GetType() != codec.GetType())
        {
            throw new UsageException($"The index holds items of the {index.Space.Name} space, which these {settings["space"]} settings cannot read.");
        }

        return !index.Space.ScoresAreExact
            ? throw new BadRecordException("The index does not store its items. Give the items themselves, with --as item or --as file.")
            : stored.Find(index, key) ?? throw new BadRecordException($"There is no key {Wording.Quote(key)} in the index. If it is no key, say so with --as.");
    }

    private static object Named(string name, Func<object> step)
    {
        try
        {
            return step();
        }
        catch (Exception e) when (e is BadRecordException or ArgumentException)
        {
            throw new ToolException($"{name}: {Wording.Reason(e)}", e);
        }
    }

    private sealed record Sources(Source A, Source B);
}
