using System.Globalization;
using System.IO.Hashing;
using System.Runtime.InteropServices;
using System.Text;
using System.Text.Json;
using LshIndex.Tool.Dedup;
using LshIndex.Tool.Input;
using LshIndex.Tool.Items;
using LshIndex.Tool.Output;
using LshIndex.Tool.Report;

namespace LshIndex.Tool.Review;

/// <summary>
/// A person's review of <c>dedup</c>'s groups: what its report needs, and the decisions saved from that report. They
/// apply only to the same items in the same groups, since anything else would drop what nobody has seen.
/// </summary>
/// <param name="space">The items' space.</param>
/// <param name="keys">Made the groups' keys.</param>
/// <param name="folder">For a temporary copy of the items.</param>
/// <param name="decisionsPath">The file to apply, if any. It is read at once, so that a bad one fails before the work.</param>
internal sealed class GroupReview(ItemSpace space, RecordKeys keys, string folder, string? decisionsPath) : IDisposable
{
    private readonly Decisions? _decisions = decisionsPath is null ? null : Decisions.Read(decisionsPath);
    private readonly TextSpool _items = new(Path.Combine(folder, "items"), int.MaxValue);
    private readonly XxHash128 _input = new();

    /// <summary>Replaced once a model has been learned from the items.</summary>
    public ItemSpace Space { private get; set; } = space;

    /// <summary>Takes each record, in order, under its own key.</summary>
    public void Add(InputRecord record)
    {
        if (record.Item is not string saved)
        {
            var json = new StringBuilder();
            Space.Codec.AppendJson(json, record.Item);
            saved = json.ToString();
        }

        _items.Add(saved);
        Append(_input, record.Key);
        Append(_input, saved);
    }

    /// <param name="title">The name of the input.</param>
    /// <param name="items">How many were read.</param>
    /// <param name="found">The groups before any decision. The page shows those, with the decisions made so far.</param>
    public ReportData ReportOn(string title, long items, IReadOnlyList<Cluster> found) =>
        new(title, Space.Space, items, found, Describe)
        {
            Decisions = _decisions ?? new Decisions(InputPrint(), GroupsPrint(found), Space.Space.ToString(), [], []),
        };

    /// <summary>The groups as the decisions leave them.</summary>
    public IReadOnlyList<Cluster> Apply(IReadOnlyList<Cluster> found, Messages messages)
    {
        if (_decisions is null)
        {
            return found;
        }

        CheckFit(_decisions, found);
        Dictionary<long, string> duplicates =
            found.SelectMany(group => group.Duplicates).ToDictionary(match => NumberOf(match.Key), match => match.Key);
        HashSet<string> released = [.. _decisions.NotDuplicates.Select(KeyOf)];
        HashSet<string> chosen = [.. _decisions.KeepInstead.Select(KeyOf)];
        Cluster[] groups = [.. found.Select(group => Decide(group, released, chosen)).Where(group => group.Duplicates.Count > 0)];
        messages.Say(
            $"Applied {decisionsPath}: {released.Count:N0} marked as no duplicate, "
            + $"{chosen.Count:N0} kept in place of another copy.");
        return [.. groups.OrderBy(group => NumberOf(group.Keep))];

        string KeyOf(Decided decided) =>
            duplicates.TryGetValue(decided.Item, out string? key) && Excerpt.Visible(keys.IdOf(key)) == decided.Key
            ? key
            : throw new ToolException(
                $"{decisionsPath}: Item {decided.Item} is not a duplicate with the key {Wording.Quote(decided.Key)}.");
    }

    public void Dispose() => _items.Dispose();

    private static long NumberOf(string key) => RecordKeys.OrdinalOf(key) + 1;

    private static void Append(XxHash128 hash, string text)
    {
        hash.Append(BitConverter.GetBytes(text.Length));
        hash.Append(MemoryMarshal.AsBytes(text.AsSpan()));
    }

    private static string GroupsPrint(IReadOnlyList<Cluster> groups)
    {
        var hash = new XxHash128();
        foreach (Cluster group in groups.OrderBy(group => NumberOf(group.Keep)))
        {
            IEnumerable<long> members =
                group.Duplicates.Select(match => NumberOf(match.Key)).Order().Prepend(NumberOf(group.Keep));
            Append(hash, string.Join(' ', members.Select(number => number.ToString(CultureInfo.InvariantCulture))));
        }

        return Convert.ToHexStringLower(hash.GetCurrentHash());
    }

    private string InputPrint() => Convert.ToHexStringLower(_input.GetCurrentHash());

    private void CheckFit(Decisions decisions, IReadOnlyList<Cluster> found)
    {
        if (decisions.Input != InputPrint())
        {
            throw new ToolException($"{decisionsPath} was made for other input: the keys or items differ, or their order does.")
            {
                Advice = "Give the same files and fields as for the report, or make a new report.",
            };
        }

        if (decisions.Groups != GroupsPrint(found))
        {
            throw new ToolException($"{decisionsPath} was made for other groups than these options find.")
            {
                Advice = $"Give the same options as for the report, which was made with {decisions.Space}.",
            };
        }
    }

    private Cluster Decide(Cluster group, HashSet<string> released, HashSet<string> chosen)
    {
        Match[] rest = [.. group.Duplicates.Where(match => !released.Contains(match.Key))];
        string[] keeps = [.. group.Duplicates.Select(match => match.Key).Where(chosen.Contains)];
        if (keeps is [])
        {
            return new Cluster(group.Keep, rest);
        }

        if (keeps is not [string keep] || released.Contains(keep))
        {
            throw new ToolException(
                $"{decisionsPath}: The decisions on the group of {Wording.Quote(keys.IdOf(group.Keep))} contradict each other.");
        }

        // A score is always the one against the kept item.
        object kept = ItemOf(keep);
        IEnumerable<string> others =
            rest.Select(match => match.Key).Append(group.Keep).Where(key => key != keep).OrderBy(NumberOf);
        return new Cluster(keep, [.. others.Select(key => new Match(key, Space.Explain(ItemOf(key), kept).Score))]);
    }

    private ReportItem Describe(string key) =>
        ReportItem.Of(keys.IdOf(key), ItemOf(key), Space.Codec) with { Number = NumberOf(key) };

    private object ItemOf(string key)
    {
        string saved = _items[RecordKeys.OrdinalOf(key)];
        if (Space.Codec is StringCodec)
        {
            return saved;
        }

        var json = new Utf8JsonReader(Encoding.UTF8.GetBytes(saved));
        json.Read();
        return Space.Codec.FromJson(ref json);
    }
}
