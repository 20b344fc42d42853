using System.CommandLine;
using LshIndex.Documents;
using LshIndex.Tool.Input;
using LshIndex.Tool.Items;

namespace LshIndex.Tool.Flags;

/// <summary>The space options. Each is a setting of <see cref="Space.FromSettings"/>, which alone judges their values.</summary>
/// <param name="verb">The verb that takes them.</param>
/// <param name="makesIndex">Whether it makes an index that lasts, in which keys and ages have a meaning.</param>
internal sealed class SpaceFlags(Command verb, bool makesIndex = false)
{
    private readonly Option<string?>[] _values =
    [
        verb.Text(
            "--space", "NAME",
            "The kind of item: text (default), set, bag, cosine, euclidean, manhattan, hamming, edit, records, "
                + "entities or passages."),
        verb.Text(
            "--threshold", "T",
            "The least similarity, or greatest distance, of a match. Default: text, set and bag 0.8; cosine 0.95; "
                + "edit 2; records and entities 0.5; passages any, or 0.8 for a duplicate."),
        verb.Text("--recall", "P", "The least chance of finding a pair exactly at the threshold. Default: 0.99."),
        verb.Text("--shingle", "UNIT:N", "Text: the pieces that are compared, such as chars:5 (default) or words:3."),
        verb.Text(
            "--folding", "LIST",
            "Text and passages: default, or any of keep-case, keep-punctuation and strip-accents, joined by commas."),
        verb.Text("--min-words", "N", "Passages: any shared run of so many words is found. Default: 20."),
        verb.Text(
            "--crowd-limit", "N",
            "Passages: of the items that share one passage, only the oldest N are compared. Default: 100."),
        verb.Text("--elements", "TYPE", "Sets and bags: string (default, takes numbers too), int or long."),
        verb.Text("--dimensions", "N", "Vectors: their length. Hamming: the number of bits."),
        verb.Text("--hyperplanes", "KIND", "Cosine: gaussian (default), or signs (±1), which is quicker to set up but promises no recall."),
        verb.Text(
            "--fields", "LIST",
            "Records: the fields to compare, as NAME[:WEIGHT[:KIND]],... KIND is text (default), exact or digits. "
                + "Entities: names only."),
        MissingOption(verb),
        verb.Text("--bands", "B", "With --rows, sets the banding by hand instead of from --recall."),
        verb.Text("--rows", "R", "The hashes in a band."),
        verb.Text("--seed", "N", "Selects the hash functions. Default: 0."),
        verb.Text("--revision", "N", "Text and records: 1 folds and scores as release 1.0 did. Default: 2."),
        .. makesIndex ? IndexOptions(verb) : [],
    ];

    private readonly Option<string?> _boilerplate = verb.Text(
        "--boilerplate", "FILE",
        "Text and passages: leaves the lines of this file, such as a form or a footer, out of the comparison.");

    private readonly Option<bool> _sameNumbers =
        verb.Switch("--same-numbers", "Text and edit: items match only if they hold the same numbers.");
    private readonly Option<bool> _indel = verb.Switch("--indel", "Edit: counts inserts and deletes only.");
    private readonly Option<bool> _noContent = verb.Switch("--no-content", "Stores no items: smaller, but scores are estimates.");

    public static Option<string?> MissingOption(Command verb) => verb.Text(
        "--missing", "LIST",
        "Records and --prefer: the placeholders that stand for no value, with commas between them. "
        + @"Default: NA, NULL, \N and their like.");

    public static Space Create(IReadOnlyDictionary<string, string> settings)
    {
        try
        {
            return Space.FromSettings(settings);
        }
        catch (ArgumentException e)
        {
            // The library's list of settings is not the tool's list of flags.
            string reason = Wording.Reason(e).Split(" It has: ")[0];
            throw new UsageException(reason.Replace("needs the setting '", "needs '--").Replace("has no setting '", "does not take '--"));
        }
    }

    /// <summary>The space for an intake's items. Dimensions or fields that were not given are taken from the first item.</summary>
    /// <param name="settings">From <see cref="Given"/>.</param>
    /// <param name="codec">The intake's codec, from <see cref="ItemCodec.For"/>.</param>
    /// <param name="firstItem">Such as <see cref="Intake.Peek"/>. Called only if needed.</param>
    public static ItemSpace Infer(Dictionary<string, string> settings, ItemCodec codec, Func<object?> firstItem)
    {
        if (codec is VectorCodec or BitsCodec or RecordCodec && !settings.ContainsKey("dimensions") && !settings.ContainsKey("fields"))
        {
            object first = firstItem() ?? throw new ToolException($"The input holds no items to take {(codec is RecordCodec ? "--fields" : "--dimensions")} from.");
            settings = new(settings.Concat(codec.SettingsImpliedBy(first)));
        }

        return ItemSpace.Of(Create(settings), codec);
    }

    /// <summary>Stored settings with the given ones laid over them, less those that the given ones rule out.</summary>
    public static Dictionary<string, string> Overlay(IReadOnlyDictionary<string, string> stored, Dictionary<string, string> given)
    {
        bool isSameSpace = given.GetValueOrDefault("space", stored["space"]) == stored["space"];
        bool isBandedByHand = given.ContainsKey("bands") || given.ContainsKey("rows");
        bool keepsRecords = !isSameSpace && given["space"] is "records" or "entities";
        return new(given.UnionBy(stored.Where(setting => Survives(setting.Key)), setting => setting.Key));

        bool Survives(string name) => name switch
        {
            "seed" or "content" or "dimensions" or "scope-separator" or "max-age" => true,
            "fields" => isSameSpace || keepsRecords,
            "missing" => (isSameSpace || keepsRecords) && given.GetValueOrDefault("revision") != "1",
            "model" => isSameSpace && !given.ContainsKey("fields"),
            "recall" => isSameSpace && !isBandedByHand,
            "bands" or "rows" => isSameSpace && !given.ContainsKey("recall"),
            _ => isSameSpace,
        };
    }

    /// <summary>The settings that the command line names.</summary>
    public Dictionary<string, string> Given(ParseResult parsed)
    {
        Dictionary<string, string> settings = [];
        foreach (Option<string?> option in _values)
        {
            if (parsed.GetValue(option) is { } value)
            {
                settings[option.Name[2..]] = option.Name is "--space" or "--elements" ? value.Trim().ToLowerInvariant() : value;
            }
        }

        Option<bool>[] switches = [_indel, _sameNumbers];
        foreach (Option<bool> option in switches.Where(option => parsed.GetResult(option) is { Implicit: false }))
        {
            settings[option.Name[2..]] = parsed.GetValue(option) ? "true" : "false";
        }

        if (parsed.GetValue(_boilerplate) is { } path)
        {
            settings["boilerplate"] = path == "none" ? "" : ReadBoilerplate(path);
        }

        if (parsed.GetValue(_noContent))
        {
            settings["content"] = "false";
        }

        return settings;
    }

    private static Option<string?>[] IndexOptions(Command verb) =>
    [
        verb.Text(
            "--scope-separator", "S",
            "Makes the part of a key before the first S its scope, such as a customer. Items match only within one."),
        verb.Text("--max-age", "AGE", "Items expire this long after they were written: a number and s, m, h or d, such as 7d."),
    ];

    private static string ReadBoilerplate(string path)
    {
        try
        {
            return DocumentText.ReadFile(path).Text;
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException or ArgumentException or DocumentException)
        {
            string reason = Directory.Exists(path) ? "That is a folder." : Wording.Reason(e);
            throw new ToolException($"--boilerplate {path}: {reason}", e);
        }
    }
}
