using System.Buffers;
using System.Text;
using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Unicode;
using LshIndex.Tool.Kinds;

namespace LshIndex.Tool.Report;

/// <summary>The groups that fit a page, as the JSON that report.js draws. It holds no character that HTML acts on.</summary>
internal sealed class GroupList
{
    public const int MostDuplicates = 100;
    public const int LongestText = 10_000;

    private const int LongestVector = 300;
    private const int LargestGroups = 100;
    private const int MostBytes = 12_000_000;
    private const long MostWork = 500_000_000;

    // The text shown before a first difference that lies deep in a long item.
    private const int Lead = 200;

    private readonly ReportData _data;
    private readonly SpaceKind _kind;
    private readonly int _longestText;
    private long _work;

    public GroupList(ReportData data, IReadOnlyList<Cluster> groups)
    {
        (_data, _kind) = (data, SpaceKind.Of(data.Space));
        _longestText = data.Space is Space<float[]> ? LongestVector : LongestText;
        var bytes = new ArrayBufferWriter<byte>();
        using (var json = new Utf8JsonWriter(bytes, new JsonWriterOptions { Encoder = JavaScriptEncoder.Create(UnicodeRanges.All) }))
        {
            json.WriteStartArray();
            foreach (Cluster group in InOrderOfNeed(groups)
                .TakeWhile(_ => json.BytesCommitted + json.BytesPending < MostBytes && _work < MostWork))
            {
                Write(json, group);
            }

            json.WriteEndArray();
        }

        Json = Encoding.UTF8.GetString(bytes.WrittenSpan);
    }

    public string Json { get; }

    public int Groups { get; private set; }

    public long Duplicates { get; private set; }

    /// <summary>The groups that are listed without some of their duplicates.</summary>
    public int ShortenedGroups { get; private set; }

    public bool HasShortenedTexts { get; private set; }

    public bool LacksTexts { get; private set; }

    private static void Write(Utf8JsonWriter json, string name, List<int> marks)
    {
        json.WriteStartArray(name);
        marks.ForEach(json.WriteNumberValue);
        json.WriteEndArray();
    }

    // The largest groups drop the most, and the weakest matches are the likeliest to be wrong.
    private IEnumerable<Cluster> InOrderOfNeed(IReadOnlyList<Cluster> groups)
    {
        Cluster[] largest = [.. groups.Where(group => group.Duplicates.Count > 1)
            .OrderByDescending(group => group.Duplicates.Count).Take(LargestGroups)];
        return largest.Union<Cluster>(
            groups.OrderBy(group => group.Duplicates.Min(Strength)), ReferenceEqualityComparer.Instance);
    }

    private double Strength(Match match) => _data.Space.IsDistance ? -match.Score : match.Score;

    private void Write(Utf8JsonWriter json, Cluster group)
    {
        json.WriteStartObject();
        ReportItem kept = WriteKey(json, group.Keep);
        if (kept.Text is not null)
        {
            WriteExcerpt(json, kept.Text, 0);
        }

        json.WriteNumber("count", group.Duplicates.Count);
        json.WriteStartArray("duplicates");

        // The least alike come first: they are the ones worth checking, and a shortened group keeps them.
        foreach (Match duplicate in group.Duplicates.OrderBy(Strength).Take(MostDuplicates))
        {
            json.WriteStartObject();
            json.WriteString("score", Scores.Format(duplicate.Score, _data.Space));
            WriteComparison(json, kept, WriteKey(json, duplicate.Key));
            json.WriteEndObject();
            Duplicates++;
        }

        json.WriteEndArray();
        json.WriteEndObject();
        Groups++;
        ShortenedGroups += group.Duplicates.Count > MostDuplicates ? 1 : 0;
    }

    private ReportItem WriteKey(Utf8JsonWriter json, string key)
    {
        ReportItem item = _data.Describe(key);
        json.WriteString("key", Excerpt.Visible(item.Label));
        if (item.Number is long number)
        {
            json.WriteNumber("item", number);
        }

        LacksTexts |= item.Text is null;
        return item;
    }

    private void WriteComparison(Utf8JsonWriter json, ReportItem kept, ReportItem duplicate)
    {
        if (kept.Fields is null || duplicate.Fields is null)
        {
            if (kept.Text is not null && duplicate.Text is not null)
            {
                WriteComparison(json, kept.Text, duplicate.Text);
            }

            return;
        }

        json.WriteStartArray("fields");
        foreach (string name in kept.Fields.Keys.Union(duplicate.Fields.Keys))
        {
            (string first, string second) =
                (kept.Fields.GetValueOrDefault(name) ?? "", duplicate.Fields.GetValueOrDefault(name) ?? "");
            json.WriteStartObject();
            json.WriteString("name", Excerpt.Visible(name));
            WriteComparison(json, first, second, isField: true);
            json.WriteEndObject();
        }

        json.WriteEndArray();
    }

    // A kept text is written once for its group, unless it is a field's or another part of it is needed.
    private void WriteComparison(Utf8JsonWriter json, string kept, string duplicate, bool isField = false)
    {
        int shared = kept.AsSpan().CommonPrefixLength(duplicate);
        bool isDeep = kept != duplicate && Math.Max(kept.Length, duplicate.Length) > _longestText && shared > _longestText - Lead;
        int start = isDeep ? Math.Max(shared - Lead, 0) : 0;

        // A duplicate may be a passage from deep in the kept text.
        int keptStart = start == 0 && kept.Length > _longestText
            && _kind.PassagesOf(kept, duplicate, _data.Space) is { InKept: [int edge, ..] }
            ? Math.Max(edge - Lead, 0)
            : start;
        if (keptStart > 0 || isField)
        {
            json.WriteStartObject("kept");
            WriteExcerpt(json, kept, keptStart);
            json.WriteEndObject();
        }

        if (kept == duplicate)
        {
            json.WriteBoolean("same", true);
            return;
        }

        (Excerpt first, Excerpt second) = (Excerpt.Of(kept, keptStart, _longestText), WriteExcerpt(json, duplicate, start));
        Differences differences = Differences.Between(first, second, _data.Space);
        PassageMarks? passages = _kind.PassagesOf(first.Text, second.Text, _data.Space);
        if (passages is not null)
        {
            differences = passages.Narrow(differences);
            Write(json, "keptPassages", passages.InKept);
            Write(json, "passages", passages.InDuplicate);
        }

        _work += differences.Work + kept.Length + duplicate.Length;
        Write(json, "removed", differences.InFirst);
        Write(json, "added", differences.InSecond);

        // A field that one record lacks is no other number. Texts are judged as the summary and --same-numbers judge them.
        bool hasOtherNumbers = passages is not null ? NumberMarks.Touched(second.Text, differences.InSecond).Count > 0
            : _data.Space is Space<string> texts ? !texts.NumbersIn(kept).SequenceEqual(texts.NumbersIn(duplicate))
            : isField && kept != "" && duplicate != "" && NumberMarks.Differ(kept, duplicate);
        if (hasOtherNumbers)
        {
            Write(json, "removedNumbers", NumberMarks.Touched(first.Text, differences.InFirst));
            Write(json, "addedNumbers", NumberMarks.Touched(second.Text, differences.InSecond));
        }
    }

    private Excerpt WriteExcerpt(Utf8JsonWriter json, string text, int start)
    {
        Excerpt excerpt = Excerpt.Of(text, start, _longestText);
        json.WriteString("text", excerpt.Text);
        if (excerpt.Before + excerpt.After > 0)
        {
            json.WriteNumber("before", excerpt.Before);
            json.WriteNumber("after", excerpt.After);
            HasShortenedTexts = true;
        }

        return excerpt;
    }
}
