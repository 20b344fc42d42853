using System.Runtime.CompilerServices;
using LshIndex.Hashing;

namespace LshIndex.Spaces.Hamming;

/// <summary>The signature is the code itself, so the signature check is exact.</summary>
internal sealed class HammingSketcher(HammingScheme scheme) : Sketcher<byte[]>
{
    // A band's value is the XOR of these for its set bits, so that flipping a bit is one more XOR.
    private readonly ulong[] _rowValues = [.. Enumerable.Range(1, scheme.Bands == 0 ? 0 : scheme.Layout[0].Positions.Length).Select(row => Mixer.Mix((ulong)row))];
    private int _most;

    public override void Sketch(byte[] item)
    {
        if (item.Length != scheme.Bytes)
        {
            throw new InvalidItemException($"has {8L * item.Length} bits in {item.Length} bytes, but the index has {scheme.Bits} bits in {scheme.Bytes} bytes");
        }

        // Packers differ in where they leave the spare bits: at either end of the last byte, or at the top of the first.
        int spare = (8 * item.Length) - scheme.Bits;
        if (byte.TrailingZeroCount(item[^1]) < spare && byte.LeadingZeroCount(item[^1]) < spare && byte.LeadingZeroCount(item[0]) < spare)
        {
            throw new InvalidItemException($"has more than the index's {scheme.Bits} bits: the {spare} spare bits of its bytes must be zero");
        }

        Load(item, item);
    }

    public override void AddBucketKeys(Buffer<BucketKey> keys) => AddKeys(keys, probing: false);

    public override void AddProbeKeys(Buffer<BucketKey> keys) => AddKeys(keys, probing: true);

    public override void Aim(double threshold, bool scanning) => _most = HammingScheme.MostDifferences(scanning ? threshold : scheme.Threshold);

    public override bool MayMatch(ReadOnlySpan<byte> signature) => CodeDistance.DifferingBits(Signature, signature) <= _most;

    public override double Score(ReadOnlySpan<byte> signature, ReadOnlySpan<byte> content) => Estimate(signature);

    public override double Estimate(ReadOnlySpan<byte> signature) => CodeDistance.DifferingBits(Signature, signature);

    protected override void OnLoaded()
    {
    }

    private static void AddFlipped(Buffer<BucketKey> keys, int band, ulong value, ReadOnlySpan<ulong> rowValues, int flips)
    {
        keys.Add(BucketKey.Of(band, Mixer.Combine((ulong)band, value)));
        for (int row = 0; flips > 0 && row < rowValues.Length; row++)
        {
            AddFlipped(keys, band, value ^ rowValues[row], rowValues[(row + 1)..], flips - 1);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddKeys(Buffer<BucketKey> keys, bool probing)
    {
        ReadOnlySpan<byte> code = Signature;
        for (int band = 0; band < scheme.Layout.Length; band++)
        {
            (int[] positions, int flips) = scheme.Layout[band];
            ReadOnlySpan<ulong> rowValues = _rowValues.AsSpan(0, positions.Length);
            ulong value = 0;
            for (int row = 0; row < positions.Length; row++)
            {
                value ^= rowValues[row] * (ulong)((code[positions[row] >> 3] >> (positions[row] & 7)) & 1);
            }

            AddFlipped(keys, band, value, rowValues, probing ? flips : 0);
        }
    }
}
