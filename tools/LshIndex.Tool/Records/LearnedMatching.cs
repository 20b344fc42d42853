using LshIndex.Tool.Dedup;
using LshIndex.Tool.Flags;
using LshIndex.Tool.Hosting;
using LshIndex.Tool.Input;
using LshIndex.Tool.Items;
using LshIndex.Tool.Output;
using Row = System.Collections.Generic.IReadOnlyDictionary<string, string?>;

namespace LshIndex.Tool.Records;

/// <summary>How <c>dedup</c> and <c>--learn</c> hand a table to the library's learned matcher.</summary>
internal static class LearnedMatching
{
    private const int RecordsForFields = 10_000;

    /// <summary>
    /// Turns the records space into entities, unless the user has set its threshold, a weight, a kind or the old rules.
    /// </summary>
    public static void ChooseIfUnweighted(Dictionary<string, string> given)
    {
        if (given.GetValueOrDefault("space") == "records" && !given.ContainsKey("threshold")
            && given.GetValueOrDefault("revision")?.Trim() != "1"
            && !RecordCodec.HasWeights(given.GetValueOrDefault("fields", "")))
        {
            given["space"] = "entities";
        }
    }

    /// <summary>
    /// Reads ahead before it fixes the fields, since a JSON record may leave out those that it has no value for.
    /// </summary>
    /// <returns>The space with all the fields that were met, and the records from the first.</returns>
    public static (ItemSpace Space, IEnumerable<InputRecord> Records) SettleFields(
        ItemSpace space, IEnumerator<InputRecord> records)
    {
        if (space.Codec is not RecordCodec { TakesNewFields: true } codec)
        {
            return (space, Rest());
        }

        List<InputRecord> first = [.. Rest().Take(RecordsForFields)];
        codec.TakesNewFields = false;
        Dictionary<string, string> settings = new(space.Space.Settings) { ["fields"] = codec.FormatFields() };
        return (ItemSpace.Of(SpaceFlags.Create(settings), codec), first.Concat(Rest()));

        IEnumerable<InputRecord> Rest()
        {
            while (records.MoveNext())
            {
                yield return records.Current;
            }
        }
    }

    public static RecordGroups Find(
        IEnumerable<InputRecord> input, ItemSpace space, Grouping grouping, Func<ProgressBar> showReading,
        Session session)
    {
        using var progress = new ReadThenWork(showReading, session, "Matching");
        using IEnumerator<InputRecord> reader = input.GetEnumerator();
        (space, IEnumerable<InputRecord> records) = SettleFields(space, reader);
        return RecordMatcher.Group(
            (Space<Row>)space.Space,
            records.Select(record => KeyValuePair.Create(record.Key, (Row)record.Item)),
            grouping.ToPreference(),
            grouping.Kind,
            progress,
            session.Cancellation);
    }
}
