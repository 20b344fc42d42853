using LshIndex.Spaces.MinHash;

namespace LshIndex.Spaces.Records;

/// <summary>Records of named fields, for entity resolution. Blocking finds the candidates, so recall is measured and not promised.</summary>
internal sealed class RecordScheme : Scheme<IReadOnlyDictionary<string, string?>>
{
    private readonly int _revision;
    private readonly MissingValues _missing;
    private readonly double _allWeight;

    public RecordScheme(SpaceSettings settings)
        : base(settings)
    {
        Threshold = settings.Number("threshold", 0.5);
        Similarity.CheckThreshold(Threshold);
        Seed = settings.Seed();
        settings.RequireContent();
        Layout = settings.Choose("fields", null, text => new RecordLayout(text), layout => layout.ToString());
        _revision = settings.Revision();
        _missing = _revision > 1 ? MissingValues.Read(settings) : MissingValues.None;
        _allWeight = Layout.Fields.Sum(field => field.Weight);
    }

    public RecordLayout Layout { get; }

    public ulong Seed { get; }

    public override double Threshold { get; }

    public override bool IsDistance => false;

    public override double? Recall => null;

    public override int Bands => Layout.Fields.Length + RecordBlocker.CombinedBands;

    public override int Rows => 0;

    public override bool BucketKeysNeedContent => true;

    public override int CrowdLimit(int band) => RecordBlocker.CrowdLimit(band, Layout.Fields.Length);

    public override void CheckThreshold(double threshold) => Similarity.CheckThreshold(threshold);

    public override double? ChanceOfFinding(double score) => null;

    public override RecordSketcher CreateSketcher() => new(this);

    public FoldedRecord CreateFolded() => new(Layout.Fields, _revision, _missing);

    /// <summary>
    /// Whether two records have enough in common to be scored. Otherwise a shared town or country would make them
    /// match.
    /// </summary>
    /// <param name="fields">The number of fields that both fill.</param>
    /// <param name="shared">The weight of those.</param>
    /// <param name="mine">The weight of the fields that one fills.</param>
    /// <param name="theirs">Likewise for the other.</param>
    public bool AreComparable(int fields, double shared, double mine, double theirs) =>
        _revision == 1 ? 2 * shared >= Math.Min(mine, theirs) : 2 * shared > (fields > 1 ? Math.Max(mine, theirs) : _allWeight);

    public override IReadOnlyDictionary<string, string?> Decode(ReadOnlySpan<byte> content) => Layout.Decode(content);

    public override IReadOnlyDictionary<string, double?> FieldScores(IReadOnlyDictionary<string, string?> a, IReadOnlyDictionary<string, string?> b)
    {
        (FoldedRecord first, FoldedRecord second) = (Fold(a), Fold(b));
        OrderedDictionary<string, double?> scores = new(StringComparer.OrdinalIgnoreCase);
        for (int field = 0; field < Layout.Fields.Length; field++)
        {
            scores[Layout.Fields[field].Name] = first.Has(field) && second.Has(field) ? first.Score(second, field) : null;
        }

        return scores;
    }

    private FoldedRecord Fold(IReadOnlyDictionary<string, string?> record)
    {
        RecordSketcher sketcher = CreateSketcher();
        sketcher.Sketch(record);
        return sketcher.Folded;
    }
}
