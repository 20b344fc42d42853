using System.Runtime.InteropServices;
using LshIndex.Hashing;

namespace LshIndex.Spaces.Records;

/// <summary>Scores records by the weighted mean of the fields that both have. The signature check is a bound that loses no match.</summary>
internal sealed class RecordSketcher(RecordScheme scheme) : Sketcher<IReadOnlyDictionary<string, string?>>
{
    private readonly RecordField[] _fields = scheme.Layout.Fields;
    private readonly (bool, string?)[] _scratch = new (bool, string?)[scheme.Layout.Fields.Length];
    private readonly FoldedRecord _held = scheme.CreateFolded();
    private readonly FoldedRecord _other = scheme.CreateFolded();
    private readonly RecordBlocker _blocker = new(scheme);
    private bool _isFolded;
    private double _threshold;

    /// <summary>The held record.</summary>
    public FoldedRecord Folded
    {
        get
        {
            if (!_isFolded)
            {
                _held.Load(Content);
                _isFolded = true;
            }

            return _held;
        }
    }

    public override void Sketch(IReadOnlyDictionary<string, string?> item)
    {
        OnLoaded();
        scheme.Layout.Encode(item, _scratch, ContentBuffer);
        Span<byte> signature = SignatureBuffer.Reset(_fields.Length * FieldSummary.Bytes);
        Span<FieldSummary> summaries = MemoryMarshal.Cast<byte, FieldSummary>(signature);
        (int filled, double weight) = (0, 0);
        for (int field = 0; field < summaries.Length; field++)
        {
            summaries[field] = FieldSummary.Of(Folded, field);
            (filled, weight) = Folded.Has(field) ? (filled + 1, weight + _fields[field].Weight) : (filled, weight);
        }

        if (filled == 0 || !scheme.AreComparable(filled, weight, weight, weight))
        {
            SignatureBuffer.Clear();
        }
    }

    public override void AddBucketKeys(Buffer<BucketKey> keys) => _blocker.AddKeys(Folded, keys);

    public override void Aim(double threshold, bool scanning) => _threshold = scanning ? threshold : scheme.Threshold;

    // The same sums in the same order as in Score, so that rounding cannot put the bound below the score.
    public override bool MayMatch(ReadOnlySpan<byte> signature)
    {
        ReadOnlySpan<FieldSummary> mine = MemoryMarshal.Cast<byte, FieldSummary>(Signature), theirs = MemoryMarshal.Cast<byte, FieldSummary>(signature);
        (double total, double shared) = (0, 0);
        for (int field = 0; field < mine.Length; field++)
        {
            if (mine[field].IsPresent && theirs[field].IsPresent)
            {
                total += _fields[field].Weight * mine[field].BestScore(theirs[field], _fields[field].Kind);
                shared += _fields[field].Weight;
            }
        }

        return total / shared >= _threshold;
    }

    public override double Score(ReadOnlySpan<byte> signature, ReadOnlySpan<byte> content)
    {
        FoldedRecord held = Folded;
        _other.Load(content);
        (double total, double shared, double mine, double theirs, int fields) = (0, 0, 0, 0, 0);
        for (int field = 0; field < _fields.Length; field++)
        {
            double weight = _fields[field].Weight;
            mine += held.Has(field) ? weight : 0;
            theirs += _other.Has(field) ? weight : 0;
            if (held.Has(field) && _other.Has(field))
            {
                total += weight * held.Score(_other, field);
                shared += weight;
                fields++;
            }
        }

        return scheme.AreComparable(fields, shared, mine, theirs) ? total / shared : double.NaN;
    }

    protected override void OnLoaded() => _isFolded = false;
}
