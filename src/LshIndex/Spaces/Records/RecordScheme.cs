using LshIndex.Spaces.MinHash;

namespace LshIndex.Spaces.Records;

/// <summary>Records of named fields, for entity resolution. Blocking finds the candidates, so recall is measured and not promised.</summary>
internal sealed class RecordScheme : Scheme<IReadOnlyDictionary<string, string?>>
{
    public RecordScheme(SpaceSettings settings)
        : base(settings)
    {
        Threshold = settings.Number("threshold", 0.5);
        Similarity.CheckThreshold(Threshold);
        Seed = settings.Seed();
        settings.RequireContent();
        Layout = settings.Choose("fields", null, text => new RecordLayout(text), layout => layout.ToString());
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
