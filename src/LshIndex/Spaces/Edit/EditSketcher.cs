using System.Buffers.Binary;
using System.Numerics;
using System.Runtime.CompilerServices;
using LshIndex.Hashing;
using LshIndex.Spaces.Text;

namespace LshIndex.Spaces.Edit;

/// <summary>The signature is a histogram of the code points and their number. They bound the distance from below, so the check loses nothing.</summary>
internal sealed class EditSketcher(EditScheme scheme) : Sketcher<string>
{
    private const int Bins = 32;

    private readonly EditKeys _keys = new((int)scheme.Threshold, scheme.LongestShort, scheme.Seed);
    private readonly EditDistance _distance = new(scheme.Indel);
    private readonly Buffer<int> _held = new();
    private readonly Buffer<int> _stored = new();
    private readonly NumberReader? _numbers = scheme.SameNumbers ? new() : null;
    private int _checkLimit;
    private int _scoreLimit;

    public override void Sketch(string item)
    {
        InvalidItemException.ThrowIfTooLong(Wtf8.ByteCount(item));
        ContentBuffer.Clear();
        Wtf8.Encode(item, ContentBuffer);
        OnLoaded();
        Span<byte> signature = SignatureBuffer.Reset(Bins + sizeof(int));
        signature.Clear();
        foreach (int codePoint in _held.Span)
        {
            signature[(codePoint ^ (codePoint >> 5) ^ (codePoint >> 10)) % Bins]++;
        }

        BinaryPrimitives.WriteInt32LittleEndian(signature[Bins..], _held.Count);
    }

    public override void AddBucketKeys(Buffer<BucketKey> keys)
    {
        if (scheme.Bands > 0)
        {
            _keys.AddStored(_held.Span, keys);
        }
    }

    public override void AddProbeKeys(Buffer<BucketKey> keys)
    {
        if (scheme.Bands > 0)
        {
            _keys.AddProbes(_held.Span, keys);
        }
    }

    public override void Aim(double threshold, bool scanning)
    {
        _scoreLimit = EditScheme.MostDifferences(threshold);
        _checkLimit = scanning ? _scoreLimit : (int)scheme.Threshold;
    }

    public override bool MayMatch(ReadOnlySpan<byte> signature)
    {
        // An insert or delete changes one count and the length by 1; a substitution changes two counts.
        int lengths = Math.Abs(BinaryPrimitives.ReadInt32LittleEndian(signature[Bins..]) - _held.Count);
        int counts = Math.Max(lengths, CodeDistance.CircularDifference(Signature[..Bins], signature));
        return (scheme.Indel ? counts : (counts + lengths + 1) / 2) <= _checkLimit;
    }

    public override double Score(ReadOnlySpan<byte> signature, ReadOnlySpan<byte> content)
    {
        ReadCodePoints(content, _stored);
        double distance = _distance.Measure(_held.Span, _stored.Span, _scoreLimit);
        return distance <= _scoreLimit && _numbers?.Digest(content) != _numbers?.Digest(Content) ? double.NaN : distance;
    }

    protected override void OnLoaded() => ReadCodePoints(Content, _held);

    // A lone surrogate is a code point like any other.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void ReadCodePoints(ReadOnlySpan<byte> wtf8, Buffer<int> output)
    {
        Span<int> codePoints = output.Reset(wtf8.Length);
        int count = 0;
        for (int at = 0; at < wtf8.Length;)
        {
            int codePoint = wtf8[at++];
            if (codePoint >= 0x80)
            {
                int length = BitOperations.LeadingZeroCount((uint)~codePoint << 24);
                codePoint &= 0x7F >> length;
                for (int i = 1; i < length; i++)
                {
                    codePoint = (codePoint << 6) | (wtf8[at++] & 0x3F);
                }
            }

            codePoints[count++] = codePoint;
        }

        output.Truncate(count);
    }
}
