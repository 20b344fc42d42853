namespace LshIndex.Probe;

/// <summary>The cases that release 1.0.0 can run too. Their items avoid the results that were corrected since.</summary>
internal static partial class Cases
{
    private static readonly SpaceOptions NoContent = new() { StoreContent = false };

    private static readonly RecordField[] Fields = [new("name", 3), new("street", 2), new("town"), new("phone", 2, FieldKind.Digits)];

    public static List<Case> All()
    {
        List<Case> cases =
        [
            Of("text", Space.Text(), Items.Text),
            Of("text-words", Space.Text(0.6, Shingle.Words(2), TextFolding.KeepCase, new() { Seed = 5, Recall = 0.9 }), Items.Text),
            Of("text-no-content", Space.Text(options: NoContent), Items.Text),
            Of("set-of-strings", Space.Set<string>(), (family, own) => Items.Set(family, own, Items.Word)),
            Of("set-of-ints", Space.Set<int>(0.8, new() { Bands = 9, Rows = 5 }), (family, own) => Items.Set(family, own, Int)),
            Of("set-of-longs", Space.Set<long>(), (family, own) => Items.Set(family, own, Long)),
            Of("bag-of-strings", Space.Bag<string>(0.7), (family, own) => Items.Bag(family, own, Items.Word)),
            Of("bag-of-ints", Space.Bag<int>(0.7), (family, own) => Items.Bag(family, own, Int)),
            Of("bag-of-longs", Space.Bag<long>(0.7, NoContent), (family, own) => Items.Bag(family, own, Long)),
            Of("cosine", Space.Cosine(Items.Dimensions), Items.CoarseVector),
            Of("cosine-signs", Space.Cosine(Items.Dimensions, signHyperplanes: true, options: NoContent), Items.Vector),
            Of("euclidean", Space.Euclidean(Items.Dimensions, 1.5), Items.CoarseVector),
            Of("manhattan", Space.Manhattan(Items.Dimensions, 10.5), Items.CoarseVector),
            Of("hamming", Space.Hamming(256, 16), Items.Code),
            Of("edit", Space.Edit(), Items.Name),
            Of("edit-indel", Space.Edit(3, indel: true), Items.Name),
            Of("records", Space.Records(Fields, 0.8), Items.Person),
            new Case<string>("crowded-text", Space.Text(), Notice) { Count = 600 },
        ];
        AddThoseSinceFirstRelease(cases);
        return cases;
    }

    public static string Show(IEnumerable<Match> matches) => string.Join(' ', matches.Select(match => $"{match.Key}={match.Score}"));

    public static string Show(Cluster cluster) => $"cluster {cluster.Keep}: {Show(cluster.Duplicates)}";

    private static Case<T> Of<T>(string name, Space<T> space, Func<Random, Random, T> make) => new(name, space, make);

    private static int Int(Random random) => random.Next();

    private static long Long(Random random) => random.NextInt64();

    private static string Notice(Random family, Random own) => $"{Items.Words(new Random(0), 28)} {Items.Words(family, 6)} {own.Next(9)}";

    static partial void AddThoseSinceFirstRelease(List<Case> cases);
}
