using LshIndex.Hashing;
using LshIndex.Spaces.MinHash;
using LshIndex.Spaces.Text;

namespace LshIndex.Spaces.Records;

/// <summary>One record's values in the form in which they are compared. A value that folds to nothing is missing. Reused; not thread-safe.</summary>
internal sealed class FoldedRecord(RecordField[] fields, int revision, MissingValues missing)
{
    /// <summary>The most that two numbers can score when their local parts differ.</summary>
    public const double OtherNumberScore = 0.8;

    private const double OtherPrefixScore = 0.9;
    private const int LocalDigits = 7;

    private readonly ValueFolder _folder = new(revision, missing);
    private readonly int[] _valueStarts = new int[fields.Length + 1];
    private readonly int[] _pairStarts = new int[fields.Length + 1];
    private Buffer<byte> _folded = new();
    private Buffer<byte> _values = new();
    private Buffer<ulong> _pairs = new();
    private bool _pairsAreSorted;

    public void Load(ReadOnlySpan<byte> content)
    {
        (_values, _pairs, _pairsAreSorted) = (ElementReader.Recycle(_values), ElementReader.Recycle(_pairs), false);
        for (int field = 0, position = 0; field < fields.Length; field++)
        {
            AddValue(RecordLayout.ReadValue(content, ref position), fields[field].Kind);
            _valueStarts[field + 1] = _values.Count;
            if (fields[field].Kind != FieldKind.Exact && Has(field))
            {
                AddPairs(Value(field));
            }

            _pairStarts[field + 1] = _pairs.Count;
        }
    }

    public bool Has(int field) => _valueStarts[field + 1] > _valueStarts[field];

    public ReadOnlySpan<byte> Value(int field) => _values.Span[_valueStarts[field].._valueStarts[field + 1]];

    /// <summary>The part of a value that two records must share to agree on it: a number without its prefix, or all of anything else.</summary>
    public ReadOnlySpan<byte> Core(int field)
    {
        ReadOnlySpan<byte> value = Value(field);
        return fields[field].Kind == FieldKind.Digits && value.Length > LocalDigits ? value[^LocalDigits..] : value;
    }

    /// <summary>Each two neighbouring code points of the value with a space at both ends, in any order. Empty for an exact field.</summary>
    public Span<ulong> Pairs(int field) => _pairs.Span[_pairStarts[field].._pairStarts[field + 1]];

    /// <summary>The score of a field that both records have.</summary>
    public double Score(FoldedRecord other, int field) =>
        Value(field).SequenceEqual(other.Value(field)) ? 1 : fields[field].Kind switch
        {
            FieldKind.Text => Dice(other, field),
            FieldKind.Digits => Core(field).SequenceEqual(other.Core(field)) ? OtherPrefixScore : Math.Min(OtherNumberScore, Dice(other, field)),
            _ => 0,
        };

    private double Dice(FoldedRecord other, int field)
    {
        SortPairs();
        other.SortPairs();
        ReadOnlySpan<ulong> mine = Pairs(field), theirs = other.Pairs(field);
        int shared = 0;
        for (int i = 0, j = 0; i < mine.Length && j < theirs.Length;)
        {
            (ulong a, ulong b) = (mine[i], theirs[j]);
            shared += a == b ? 1 : 0;
            i += a <= b ? 1 : 0;
            j += a >= b ? 1 : 0;
        }

        return 2.0 * shared / (mine.Length + theirs.Length);
    }

    private void SortPairs()
    {
        for (int field = 0; !_pairsAreSorted && field < fields.Length; field++)
        {
            Pairs(field).Sort();
        }

        _pairsAreSorted = true;
    }

    private void AddValue(ReadOnlySpan<byte> value, FieldKind kind)
    {
        if (kind == FieldKind.Digits)
        {
            _folder.Fold(value, _folded);
            AddDigits(_folded.Span);
            _folded = ElementReader.Recycle(_folded);
        }
        else if (kind == FieldKind.Exact && revision > 1)
        {
            _folder.FoldKeepingSigns(value, _values);
        }
        else
        {
            _folder.Fold(value, _values);
        }
    }

    private void AddDigits(ReadOnlySpan<byte> text)
    {
        for (int position = 0; position < text.Length;)
        {
            int codePoint = CodePoints.Read(text, ref position);
            if (codePoint is >= '0' and <= '9')
            {
                _values.Add((byte)codePoint);
            }
            else if (codePoint >= 0x80 && UnicodeTable.Instance[codePoint] is { Kind: CharacterKind.Digit } digit)
            {
                _values.Add((byte)('0' + digit.Value));
            }
        }
    }

    private void AddPairs(ReadOnlySpan<byte> value)
    {
        ulong pair = ' ';
        for (int position = 0; position < value.Length;)
        {
            _pairs.Add(pair = (pair << 32) | (uint)CodePoints.Read(value, ref position));
        }

        _pairs.Add((pair << 32) | ' ');
    }
}
