using System.Buffers.Binary;
using LshIndex.Hashing;

namespace LshIndex.Spaces.Passages;

/// <summary>The content is the text as given, in WTF-8. The signature is the hash of its tokens, and rules nothing out.</summary>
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
            BinaryPrimitives.WriteUInt64LittleEndian(SignatureBuffer.Extend(sizeof(ulong)), _held.Hash);
        }
    }

    public override void AddBucketKeys(Buffer<BucketKey> keys) => _keys.Add(_held, keys);

    public override void Aim(double threshold, bool scanning)
    {
    }

    public override bool MayMatch(ReadOnlySpan<byte> signature) => true;

    public override double Score(ReadOnlySpan<byte> signature, ReadOnlySpan<byte> content) =>
        Align(content, CancellationToken.None)?.Share ?? double.NaN;

    public Overlap? Align(ReadOnlySpan<byte> content, CancellationToken cancellation)
    {
        if (!_isPrepared)
        {
            _dots.Prepare(cancellation);
            _isPrepared = true;
        }

        Read(content, _stored);
        List<Alignment> found = _passages.Find(_dots.Find(_stored, cancellation), cancellation);
        return found.Count == 0 ? null : new Overlap(
            Share(_held, found.Select(one => one.Held)), Share(_stored, found.Select(one => one.Stored)), found.Select(InCharacters));
    }

    public double ShareOf(IEnumerable<Passage> passages) => Share(_held, passages.Select(InTokens));

    protected override void OnLoaded()
    {
        _isPrepared = false;
        Read(Content, _held);
    }

    private static double Share(TokenText text, IEnumerable<Stretch> stretches)
    {
        int weight = 0, reach = 0;
        foreach ((int first, int end) in stretches.OrderBy(stretch => stretch.First))
        {
            weight += text.WeightOf(Math.Max(first, reach), Math.Max(end, reach));
            reach = Math.Max(end, reach);
        }

        return weight == 0 ? 0 : (double)weight / text.Weight;
    }

    private void Read(ReadOnlySpan<byte> content, TokenText text)
    {
        // A comparison's scratch space is some fifty times the size of its texts.
        _hasGrown |= content.Length > 256 << 10;
        text.Read(_tokenizer, content);
    }

    private Passage InCharacters(Alignment one)
    {
        (int start, int storedStart) = (_held.Tokens[one.Held.First].Start, _stored.Tokens[one.Stored.First].Start);
        (int end, int storedEnd) = (_held.Tokens[one.Held.End - 1].End, _stored.Tokens[one.Stored.End - 1].End);
        return new Passage(start, end - start, storedStart, storedEnd - storedStart);
    }

    private Stretch InTokens(Passage passage) => new(TokensBefore(passage.Start), TokensBefore(passage.Start + passage.Length));

    private int TokensBefore(int offset) => ~_held.Tokens.BinarySearch(new JustBefore(offset));

    private readonly struct JustBefore(int offset) : IComparable<Token>
    {
        public int CompareTo(Token other) => offset <= other.Start ? -1 : 1;
    }
}
