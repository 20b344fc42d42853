using System.IO.Hashing;
using LshIndex.Hashing;

namespace LshIndex.Spaces.MinHash;

/// <summary>What follows from a signature of 16-bit rows, each of which two items share with a probability equal to their score.</summary>
internal abstract class MinHashSketcher<T>(MinHashScheme<T> scheme) : Sketcher<T>
{
    // The last signature whose keys were made. An item that is searched for and then stored needs them twice.
    private readonly Buffer<byte> _keyed = new();
    private readonly BucketKey[] _keys = new BucketKey[scheme.Bands];
    private double _threshold;
    private int _leastEqualRows;

    public sealed override void AddBucketKeys(Buffer<BucketKey> keys)
    {
        ReadOnlySpan<byte> signature = Signature;
        if (!signature.SequenceEqual(_keyed.Span))
        {
            int bandBytes = scheme.Rows * sizeof(ushort);
            for (int band = 0; band < _keys.Length; band++)
            {
                _keys[band] = BucketKey.Of(band, XxHash3.HashToUInt64(signature.Slice(band * bandBytes, bandBytes)));
            }

            signature.CopyTo(_keyed.Reset(signature.Length));
        }

        keys.Add(_keys);
    }

    public sealed override void Aim(double threshold, bool scanning)
    {
        _threshold = threshold;
        _leastEqualRows = scanning ? scheme.LeastEqualRowsInScan(threshold) : scheme.LeastEqualRows;
    }

    public sealed override bool MayMatch(ReadOnlySpan<byte> signature) => MinHasher.CountEqualRows(Signature, signature) >= _leastEqualRows;

    public sealed override double Estimate(ReadOnlySpan<byte> signature) => MinHasher.CountEqualRows(Signature, signature) / (double)scheme.Hashes;

    // Content is empty only where none is stored: an empty item has no signature, and is never compared.
    public sealed override double Score(ReadOnlySpan<byte> signature, ReadOnlySpan<byte> content) =>
        content.IsEmpty || Content.IsEmpty ? Estimate(signature)
        : content.SequenceEqual(Content) ? 1
        : ExactScore(content, _threshold, likelyShort: Estimate(signature) < _threshold);

    /// <summary>The score of other content against the held item's, or any value below the threshold if the score is, as the signatures may suggest.</summary>
    protected abstract double ExactScore(ReadOnlySpan<byte> content, double threshold, bool likelyShort);
}
