using System.Buffers;
using System.Text;
using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Unicode;

namespace LshIndex.Tool.Report;

/// <summary>The groups that fit a page, largest first, as the JSON that report.js draws. It holds no character that HTML acts on.</summary>
internal sealed class GroupList
{
    public const int MostDuplicates = 100;
    public const int LongestText = 10_000;

    private const int LongestVector = 300;
    private const int MostBytes = 12_000_000;
    private const long MostWork = 500_000_000;

    // The text shown before a first difference that lies deep in a long item.
    private const int Lead = 200;

    private readonly ReportData _data;
    private readonly int _longestText;
    private long _work;

    public GroupList(ReportData data, IEnumerable<Cluster> groups)
    {
        _data = data;
        _longestText = data.Space is Space<float[]> ? LongestVector : LongestText;
        var bytes = new ArrayBufferWriter<byte>();
        using (var json = new Utf8JsonWriter(bytes, new JsonWriterOptions { Encoder = JavaScriptEncoder.Create(UnicodeRanges.All) }))
        {
            json.WriteStartArray();
            foreach (Cluster group in groups.OrderByDescending(group => group.Duplicates.Count)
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

    private void Write(Utf8JsonWriter json, Cluster group)
    {
        json.WriteStartObject();
        string? text = WriteKey(json, group.Keep);
        if (text is not null)
        {
            WriteExcerpt(json, text, 0);
        }

        json.WriteNumber("count", group.Duplicates.Count);
        json.WriteStartArray("duplicates");

        // The least alike come first: they are the ones worth checking, and a shortened group keeps them.
        foreach (Match duplicate in group.Duplicates.OrderBy(match => _data.Space.IsDistance ? -match.Score : match.Score).Take(MostDuplicates))
        {
            json.WriteStartObject();
            json.WriteString("score", Scores.Format(duplicate.Score, _data.Space));
            if (WriteKey(json, duplicate.Key) is { } other && text is not null)
            {
                WriteComparison(json, text, other);
            }

            json.WriteEndObject();
            Duplicates++;
        }

        json.WriteEndArray();
        json.WriteEndObject();
        Groups++;
        ShortenedGroups += group.Duplicates.Count > MostDuplicates ? 1 : 0;
    }

    /// <returns>The item's text.</returns>
    private string? WriteKey(Utf8JsonWriter json, string key)
    {
        ReportItem item = _data.Describe(key);
        json.WriteString("key", Excerpt.Visible(item.Label));
        LacksTexts |= item.Text is null;
        return item.Text;
    }

    private void WriteComparison(Utf8JsonWriter json, string kept, string duplicate)
    {
        if (kept == duplicate)
        {
            json.WriteBoolean("same", true);
            return;
        }

        int shared = kept.AsSpan().CommonPrefixLength(duplicate);
        int start = Math.Max(kept.Length, duplicate.Length) > _longestText && shared > _longestText - Lead ? Math.Max(shared - Lead, 0) : 0;
        Excerpt second = WriteExcerpt(json, duplicate, start);
        if (start > 0)
        {
            json.WriteStartObject("kept");
            WriteExcerpt(json, kept, start);
            json.WriteEndObject();
        }

        Differences differences = Differences.Between(Excerpt.Of(kept, start, _longestText), second, _data.Space);
        _work += differences.Work;
        Write(json, "removed", differences.InFirst);
        Write(json, "added", differences.InSecond);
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
