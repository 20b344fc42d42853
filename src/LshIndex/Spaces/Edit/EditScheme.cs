using LshIndex.Hashing;
using LshIndex.Spaces.Text;

namespace LshIndex.Spaces.Edit;

/// <summary>Strings by edit distance, with a recall of 1. <see cref="EditKeys"/> says how.</summary>
internal sealed class EditScheme : CountingScheme<string>
{
    // A query's keys grow with the cube of the threshold: past this, scanning is about as quick.
    private const int MostBandedEdits = 32;

    public EditScheme(SpaceSettings settings)
        : base(settings, defaultThreshold: 2)
    {
        if (settings.IsGiven("bands") || settings.IsGiven("rows"))
        {
            throw new ArgumentException("The edit space takes no bands or rows: its bands follow from the threshold, and find every match.");
        }

        Indel = settings.Flag("indel", false);
        SameNumbers = NumberReader.IsWanted(settings);

        // Whatever recall is asked for is met.
        settings.Recall();
        Seed = settings.Seed();
        Bands = settings.Derive("bands", () => Threshold <= MostBandedEdits ? (int)Threshold + 1 : 0);
        LongestShort = settings.Derive("short", () => Bands == 0 ? 0 : EditKeys.ChooseLongestShort((int)Threshold));
    }

    /// <summary>Whether only inserts and deletes count.</summary>
    public bool Indel { get; }

    /// <summary>Whether strings whose numbers differ cannot be compared.</summary>
    public bool SameNumbers { get; }

    public ulong Seed { get; }

    /// <summary>The length up to which a string is stored under its deletion variants instead of its parts.</summary>
    public int LongestShort { get; }

    public override double? Recall => 1;

    public override int Bands { get; }

    public override int Rows => 0;

    public override bool BucketKeysNeedContent => true;

    public override double? ChanceOfFinding(double score) => Bands == 0 || score <= Threshold ? 1 : null;

    public override string Decode(ReadOnlySpan<byte> content) => Wtf8.Decode(content);

    public override Sketcher<string> CreateSketcher() => new EditSketcher(this);
}
