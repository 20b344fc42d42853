using Record = System.Collections.Generic.IReadOnlyDictionary<string, string>;

namespace LshIndex.Tests.Faults;

/// <summary>Lets one life serve texts and records: a record's name is a text's first word, and its notes are the rest.</summary>
internal static class AsTexts
{
    public static Space<Record> Entities => field ??=
        Space.Entities(["name", "notes"]).Learn(Texts.Items(10, first: 100).Select(item => ToRecord(item.Value[..40])));

    public static IEnumerable<KeyValuePair<string, string>> Items(this SimilarityIndex index) => index is SimilarityIndex<Record> records
        ? records.Select(item => KeyValuePair.Create(item.Key, $"{item.Value["name"]} {item.Value["notes"]}"))
        : (SimilarityIndex<string>)index;

    public static void Put(this SimilarityIndex index, string key, string text) =>
        Either(index, texts => texts.Upsert(key, text), records => records.Upsert(key, ToRecord(text)));

    public static void PutMany(this SimilarityIndex index, KeyValuePair<string, string>[] items) => Either(
        index,
        texts => texts.UpsertMany(items),
        records => records.UpsertMany(items.Select(item => new KeyValuePair<string, Record>(item.Key, ToRecord(item.Value)))));

    public static void AssertIsUniqueAndAdd(this SimilarityIndex index, string key, string text) => Either(
        index,
        texts => Assert.True(texts.AddIfUnique(key, text).Added),
        records => Assert.True(records.AddIfUnique(key, ToRecord(text)).Added));

    /// <summary>A record's score is a probability, which falls short of 1 even against itself.</summary>
    public static void AssertFindsOnly(this SimilarityIndex index, string key, string text) => Either(
        index,
        texts => Assert.Equal([new Match(key, 1)], texts.Query(text, new() { Scope = index.Space.ScopeOf(key) })),
        records => Assert.Equal(key, Assert.Single(records.Query(ToRecord(text))).Key));

    private static Dictionary<string, string> ToRecord(string text) => new() { ["name"] = text.Split(' ')[0], ["notes"] = text.Split(' ', 2)[1] };

    private static void Either(SimilarityIndex index, Action<SimilarityIndex<string>> onTexts, Action<SimilarityIndex<Record>> onRecords)
    {
        if (index is SimilarityIndex<Record> records)
        {
            onRecords(records);
        }
        else
        {
            onTexts((SimilarityIndex<string>)index);
        }
    }
}
