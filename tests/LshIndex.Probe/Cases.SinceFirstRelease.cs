using Record = System.Collections.Generic.IReadOnlyDictionary<string, string?>;

namespace LshIndex.Probe;

// A build against release 1.0.0 leaves this file out.
internal static partial class Cases
{
    private const string Scripts = "Straße ΟΔΟΣ İstanbul ǅ ﬁ Ça 東\n京 한국어 مل\u0640ی 😀\uFE0F";
    private const string Footer = "Sent from the office of the harbour master, who answers on weekdays";

    static partial void AddThoseSinceFirstRelease(List<Case> cases) => cases.AddRange(
        Of("text-in-many-scripts", Space.Text(0.7, folding: TextFolding.StripAccents), InManyScripts),
        Of("text-revision-1", Space.Text(0.7, options: new() { Revision = 1 }), InManyScripts),
        Of("text-same-numbers", Space.Text(options: new() { SameNumbers = true }), Numbered(Items.Text)),
        Of("text-boilerplate", Space.Text(options: new() { Boilerplate = Footer }), Footed(Items.Text)),
        Of("edit-same-numbers", Space.Edit(3, options: new() { SameNumbers = true }), Numbered(Items.Name)),
        new Case<string>("scopes", Space.Text(0.7, options: new() { ScopeSeparator = "/" }), Items.Text)
        {
            MoreAnswers = index => [.. index.KeysInScope("a"), .. index.ClustersPreferring(Preference.Longest).Select(Show)],
        },
        Of("max-age", Space.Hamming(256, 16, new() { MaxAge = TimeSpan.FromHours(2.5) }), Items.Code),
        Of("cosine-fine", Space.Cosine(Items.Dimensions), Items.Vector),
        Of("euclidean-fine", Space.Euclidean(Items.Dimensions, 1.5), Items.Vector),
        Of("manhattan-fine", Space.Manhattan(Items.Dimensions, 10.5), Items.Vector),
        Of("cosine-scan", Scanning(Space.Cosine(Items.Dimensions)), Items.Vector),
        Of("euclidean-scan", Scanning(Space.Euclidean(Items.Dimensions, 1.5)), Items.Vector),
        new Case<float[]>("cone", Space.Cosine(Items.Dimensions, 0.99), InCone) { Count = 1400 },
        Of("records-revision-1", Space.Records(Fields, options: new() { Revision = 1 }), WithPlaceholders),
        Of("records-missing", Space.Records(Fields, options: new() { MissingValues = ["tbd"] }), WithPlaceholders),
        Of("entities-unlearned", Unlearned(), Items.Person),
        new Case<Record>("entities", Unlearned().Learn(Table(0).Select(row => row.Value)), WithPlaceholders) { MoreAnswers = _ => MatchTables() },
        new Case<string>("passages", Space.Passages(), Quoting) { MoreAnswers = FindPassages },
        Of("passages-chosen", Space.Passages(0.3, minWords: 8, crowdLimit: 2, options: new() { Boilerplate = Footer }), Footed(Quoting)));

    private static Space<float[]> Scanning(Space space) => (Space<float[]>)Space.FromSettings([.. space.Settings, new("scan", "true")]);

    private static Space<Record> Unlearned() =>
        Space.Entities(Fields.Select(field => field.Name), options: new() { MissingValues = ["tbd"] });

    private static string InManyScripts(Random family, Random own) => $"{Scripts} {Items.Text(family, own)}";

    private static Func<Random, Random, string> Numbered(Func<Random, Random, string> make) =>
        (family, own) => $"{make(family, own)} -{own.Next(2)}.5²";

    private static Func<Random, Random, string> Footed(Func<Random, Random, string> make) =>
        (family, own) => $"{make(family, own)}\r\n{Footer}";

    private static string Quoting(Random family, Random own) =>
        $"{Items.Words(own, own.Next(9))}. {Items.Words(family, 30)} {Scripts} {Items.Text(family, own)}. {Items.Words(own, 9)}";

    private static float[] InCone(Random family, Random own) => Array.ConvertAll(Items.Vector(family, own), value => 2 + value);

    private static Record WithPlaceholders(Random family, Random own) => Items.Person(family, own)
        .ToDictionary(field => field.Key, field => own.Next(20) switch { 0 => "TBD", 1 => "NA", _ => field.Value });

    private static KeyValuePair<string, Record>[] Table(int seed) =>
    [
        .. Enumerable.Range(0, 200).Select(row =>
            KeyValuePair.Create($"{row}", WithPlaceholders(new Random(row * 3 / 4), new Random(~(seed + row))))),
    ];

    private static IEnumerable<string> MatchTables() =>
    [
        .. RecordMatcher.Group(Unlearned(), Table(0)).Groups.Select(Show),
        .. RecordMatcher.Link(Table(0), Table(1000)).Links.Select(link => $"link {link.A} {link.B} {link.Score}"),
    ];

    private static IEnumerable<string> FindPassages(SimilarityIndex<string> index) =>
        from family in Enumerable.Range(0, 6)
        from match in index.FindPassages(Quoting(new Random(family), new Random(family + 1000)))
        select $"passages {match.Key} {match.Overlap!.StoredShare} {string.Join(' ', match.Overlap.Passages)}";
}
