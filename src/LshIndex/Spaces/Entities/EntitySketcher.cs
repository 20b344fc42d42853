using System.Runtime.InteropServices;
using LshIndex.Hashing;
using LshIndex.Spaces.MinHash;

namespace LshIndex.Spaces.Entities;

/// <summary>
/// Scores records by a learned model. The signature is the record's <see cref="Profile"/>, and its check loses no
/// match.
/// </summary>
internal sealed class EntitySketcher(EntityScheme scheme) : Sketcher<IReadOnlyDictionary<string, string?>>
{
    private const int Keys = 56;

    private readonly int _fields = scheme.Names.Length;
    private readonly (bool, string?)[] _scratch = new (bool, string?)[scheme.Names.Length];
    private readonly EntityFolder _folder = scheme.CreateFolder();
    private readonly Profiler _profiler = new(scheme.Model.Vocabulary);
    private readonly PairComparer _comparer = new(scheme.Model.Vocabulary);
    private readonly KeyPicker _picker = new(scheme.Model.Vocabulary, Keys, scheme.Seed);

    // A stored signature may lie at any address, so it is copied before it is read as words.
    private readonly Buffer<uint> _otherProfile = new();
    private Buffer<byte> _heldText = new(), _otherText = new();
    private bool _isFolded, _isHeld, _admitsThin;

    private Profile Held => new(MemoryMarshal.Cast<byte, uint>(Signature), _fields);

    public override void Sketch(IReadOnlyDictionary<string, string?> item)
    {
        OnLoaded();
        scheme.Layout.Encode(item, _scratch, ContentBuffer);
        ReadOnlySpan<uint> profile = _profiler.Make(HeldText());
        SignatureBuffer.Clear();
        if (!_comparer.IsSparse(new Profile(profile, _fields)))
        {
            SignatureBuffer.Add(MemoryMarshal.AsBytes(profile));
        }
    }

    public override void AddBucketKeys(Buffer<BucketKey> keys) => keys.Add(_picker.Pick(Held, HeldText()));

    // A thin pair scores below even odds.
    public override void Aim(double threshold, bool scanning) =>
        _admitsThin = (scanning ? threshold : scheme.Threshold) < EntityScheme.EvenOdds;

    public override bool MayMatch(ReadOnlySpan<byte> signature) =>
        _admitsThin || Comparer().MayShareEnough(Held, ProfileOf(signature));

    public override double Score(ReadOnlySpan<byte> signature, ReadOnlySpan<byte> content) =>
        scheme.Model.Weights.Weigh(Compare(signature, content)).Score;

    /// <summary>Valid until the next call.</summary>
    public PairComparison Compare(ReadOnlySpan<byte> signature, ReadOnlySpan<byte> content)
    {
        _otherText = ElementReader.Recycle(_otherText);
        _folder.Fold(content, _otherText);
        return Comparer().Compare(Held, HeldText(), ProfileOf(signature), _otherText.Span);
    }

    protected override void OnLoaded() => (_isFolded, _isHeld) = (false, false);

    private Profile ProfileOf(ReadOnlySpan<byte> signature)
    {
        signature.CopyTo(MemoryMarshal.AsBytes(_otherProfile.Reset(signature.Length / sizeof(uint))));
        return new Profile(_otherProfile.Span, _fields);
    }

    private ReadOnlySpan<byte> HeldText()
    {
        if (!_isFolded)
        {
            _heldText = ElementReader.Recycle(_heldText);
            _folder.Fold(Content, _heldText);
            _isFolded = true;
        }

        return _heldText.Span;
    }

    private PairComparer Comparer()
    {
        if (!_isHeld)
        {
            _comparer.Hold(Held);
            _isHeld = true;
        }

        return _comparer;
    }
}
