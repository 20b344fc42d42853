using LshIndex.Hashing;
using LshIndex.Spaces.Text;

namespace LshIndex.Spaces.Passages;

/// <summary>
/// Texts, scored by the share of the query that lies in passages of the stored text. docs/passages.md defines those.
/// </summary>
internal sealed class PassageScheme : Scheme<string>, IFoldsText
{
    /// <summary>In UTF-16 units, and in tokens. It bounds the time and memory of one comparison.</summary>
    public const int LongestText = 1 << 22;

    public const int MostWords = 200;

    private const int LeastWords = 5, DefaultWords = 20, FoldingRevision = 2;
    private const double DefaultDuplicateShare = 0.8;

    private readonly int _fullRun;
    private readonly TextFolding _folding;
    private readonly ulong _seed;

    public PassageScheme(SpaceSettings settings)
        : base(settings)
    {
        if (settings.IsGiven("recall") || settings.IsGiven("bands") || settings.IsGiven("rows"))
        {
            throw new ArgumentException(
                "The passages space takes no recall, bands or rows: it finds every shared run of min-words words.");
        }

        CheckThreshold(Threshold = settings.Number("threshold", 0));
        _fullRun = (int)settings.Integer("min-words", LeastWords, MostWords, DefaultWords) * PassageRules.Word;
        Quorum = new PhraseQuorum((int)settings.Integer("crowd-limit", 1, 100_000_000, 100));
        _folding = TextScheme.ReadFolding(settings);
        _seed = settings.Seed();
        settings.RequireContent();
        Boilerplate = Boilerplate.Read(settings, _folding, FoldingRevision);
    }

    public override double Threshold { get; }

    /// <summary>Any passage is a match by default, but it must not make a duplicate of the article that holds it.</summary>
    public override double DuplicateThreshold => Threshold > 0 ? Threshold : DefaultDuplicateShare;

    public override Quorum Quorum { get; }

    public Boilerplate? Boilerplate { get; }

    public override bool IsDistance => false;

    public override double? Recall => 1;

    public override int Bands => PassageKeys.RunBands + PassageKeys.PhraseBands;

    public override int Rows => 0;

    public override bool BucketKeysNeedContent => true;

    public override void CheckThreshold(double threshold)
    {
        if (threshold is not (>= 0 and <= 1))
        {
            throw SpaceSettings.Invalid("threshold", SpaceSettings.Format(threshold), "a share from 0 to 1");
        }
    }

    public override double? ChanceOfFinding(double score) => score > 0 ? 1 : 0;

    public TextFolder CreateFolder() => new(_folding, FoldingRevision);

    public override Sketcher<string> CreateSketcher() =>
        new PassageSketcher(new Tokenizer(CreateFolder(), Boilerplate?.CreateFilter(), _seed), _fullRun);

    public override string Decode(ReadOnlySpan<byte> content) => Wtf8.Decode(content);
}
