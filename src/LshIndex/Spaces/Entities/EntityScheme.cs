using LshIndex.Spaces.MinHash;
using LshIndex.Spaces.Records;

namespace LshIndex.Spaces.Entities;

/// <summary>
/// Records that describe the same thing, by a model learned from a sample. Recall is measured and not promised.
/// </summary>
internal sealed class EntityScheme : Scheme<IReadOnlyDictionary<string, string?>>, ILearner<IReadOnlyDictionary<string, string?>>
{
    public const double EvenOdds = 0.5;

    private readonly MissingValues _missing;

    /// <param name="settings">Hold the model as text, if there is one.</param>
    /// <param name="model">The same model, if the caller has it.</param>
    public EntityScheme(SpaceSettings settings, EntityModel? model = null)
        : base(settings)
    {
        Threshold = settings.Number("threshold", EvenOdds);
        Similarity.CheckThreshold(Threshold);
        Seed = settings.Seed();
        settings.RequireContent();
        Layout = settings.Choose(
            "fields", null, ParseFields, layout => RecordLayout.FormatNames(layout.Fields.Select(field => field.Name)));
        Names = Array.ConvertAll(Layout.Fields, field => field.Name);
        _missing = MissingValues.Read(settings);
        Model = settings.Optional(SpaceSettings.ModelName, text => text, text => text) is { } stored
            ? model ?? EntityModel.Parse(stored, Names)
            : EntityModel.Unlearned(Names.Length);
    }

    public RecordLayout Layout { get; }

    public string[] Names { get; }

    public EntityModel Model { get; }

    public ulong Seed { get; }

    public override double Threshold { get; }

    public override bool IsDistance => false;

    public override double? Recall => null;

    public override int Bands => KeyPicker.Bands;

    public override int Rows => 0;

    public override bool BucketKeysNeedContent => true;

    public override int CrowdLimit(int band) => band switch
    {
        KeyPicker.PartBand => 50,
        KeyPicker.CombinedBand => 200,
        _ => int.MaxValue,
    };

    public override void CheckThreshold(double threshold) => Similarity.CheckThreshold(threshold);

    public override double? ChanceOfFinding(double score) => null;

    public override EntitySketcher CreateSketcher() => new(this);

    public EntityFolder CreateFolder() => new(Names.Length, _missing);

    public override IReadOnlyDictionary<string, string?> Decode(ReadOnlySpan<byte> content) => Layout.Decode(content);

    public override IReadOnlyList<Evidence> EvidenceFor(
        IReadOnlyDictionary<string, string?> a, IReadOnlyDictionary<string, string?> b)
    {
        (EntitySketcher first, EntitySketcher second) = (CreateSketcher(), CreateSketcher());
        first.Sketch(a);
        second.Sketch(b);
        bool isSparse = first.Signature.IsEmpty || second.Signature.IsEmpty;
        return isSparse ? [] : Account.Of(this, first.Compare(second.Signature, second.Content));
    }

    public Scheme<IReadOnlyDictionary<string, string?>> Learn(
        IEnumerable<IReadOnlyDictionary<string, string?>> sample, IProgress<IndexProgress>? progress,
        CancellationToken cancellation)
    {
        var folded = new FoldedTable(this);
        foreach (IReadOnlyDictionary<string, string?> record in sample)
        {
            cancellation.ThrowIfCancellationRequested();
            folded.Add(record, key: null, scope: 0);
        }

        if (folded.IsBlank)
        {
            throw new ArgumentException($"The sample is empty: no record has a value in {string.Join(", ", Names)}.");
        }

        var passes = new TablePasses(
            progress, total: WeightLearner.Passes + ProfiledTable.Passes + Neighbours.Passes, cancellation);
        var table = new ProfiledTable(folded, passes);
        return With(WeightLearner.Learn(table, new Neighbours(table, .., Seed, passes), Seed, passes));
    }

    public EntityScheme With(EntityModel model)
    {
        SpaceSettings settings = Settings.WithModel(model.Format(Names));
        settings.OneOf("space", Name);
        return new EntityScheme(settings, model);
    }

    private static RecordLayout ParseFields(string setting)
    {
        var layout = new RecordLayout(setting);
        return Array.Find(layout.Fields, field => field != new RecordField(field.Name)) is { } weighted
            ? throw new ArgumentException(
                $"The entities space learns its weights, so '{weighted.Name}' takes no weight or kind. The records space does.")
            : layout;
    }
}
