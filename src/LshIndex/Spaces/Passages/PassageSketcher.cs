using System.Buffers.Binary;
using LshIndex.Hashing;

namespace LshIndex.Spaces.Passages;

/// <summary>The content is the text as given, in WTF-8. The signature is its weight.</summary>
internal sealed class PassageSketcher : Sketcher<string>, IAligner
{
    private readonly TokenText _held = new(), _stored = new();
    private readonly Tokenizer _tokenizer;
    private readonly PassageKeys _keys;
    private readonly DotFinder _dots;
    private readonly PassageFinder _passages;
    private bool _isPrepared, _hasGrown;

    public PassageSketcher(Tokenizer tokenizer, int fullRun)
    {
        _tokenizer = tokenizer;
        _keys = new PassageKeys(fullRun);
        _dots = new DotFinder(_held, fullRun);
        _passages = new PassageFinder(_held, _stored, fullRun);
    }

    public override bool HoldsLargeItem => _hasGrown;

    public override void Sketch(string item)
    {
        if (item.Length > PassageScheme.LongestText)
        {
            throw new InvalidItemException(
                $"has {item.Length} characters, more than the limit of {PassageScheme.LongestText} for passages. Store it in parts");
        }

        ContentBuffer.Clear();
        Wtf8.Encode(item, ContentBuffer);
        OnLoaded();
        SignatureBuffer.Clear();
        if (_held.Count > 0)
        {
            BinaryPrimitives.WriteInt32LittleEndian(SignatureBuffer.Extend(sizeof(int)), _held.Weight);
        }
    }

    public override void AddBucketKeys(Buffer<BucketKey> keys) => _keys.Add(_held, keys);

    public override void Aim(double threshold, bool scanning)
    {
    }

    public override bool MayMatch(ReadOnlySpan<byte> signature) => true;

    public override double Score(ReadOnlySpan<byte> signature, ReadOnlySpan<byte> content) =>
        Align(content, 0, CancellationToken.None)?.Share ?? double.NaN;

    public Overlap? Align(ReadOnlySpan<byte> content, double leastCopied, CancellationToken cancellation)
    {
        cancellation.ThrowIfCancellationRequested();
        Read(content, _stored);
        if (leastCopied > 0 && CopiedBound.Of(_held, _stored) < leastCopied)
        {
            return null;
        }

        if (!_isPrepared)
        {
            _dots.Prepare(cancellation);
            _isPrepared = true;
        }

        Overlap? overlap = _passages.Find(_dots.Find(_stored, cancellation), cancellation);
        return overlap?.CopiedShare >= leastCopied ? overlap : null;
    }

    public double ShareOf(IEnumerable<Passage> passages) => _held.ShareOf(Stretch.Union(passages.Select(InTokens)));

    protected override void OnLoaded()
    {
        _isPrepared = false;
        Read(Content, _held);
    }

    private void Read(ReadOnlySpan<byte> content, TokenText text)
    {
        // Scratch space is some fifty times the size of a held text, and ten times that of a stored one.
        _hasGrown |= content.Length > (text == _held ? 256 << 10 : 1 << 20);
        text.Read(_tokenizer, content);
    }

    private Stretch InTokens(Passage passage) => new(TokensBefore(passage.Start), TokensBefore(passage.Start + passage.Length));

    private int TokensBefore(int offset) => ~_held.Tokens.BinarySearch(new JustBefore(offset));

    private readonly struct JustBefore(int offset) : IComparable<Token>
    {
        public int CompareTo(Token other) => offset <= other.Start ? -1 : 1;
    }
}
