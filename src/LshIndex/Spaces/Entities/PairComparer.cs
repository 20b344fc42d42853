namespace LshIndex.Spaces.Entities;

/// <summary>
/// Compares records with a held one, field by field. The result is the same in both directions. Not thread-safe.
/// </summary>
internal sealed class PairComparer(Vocabulary vocabulary)
{
    // Shares of the mass of the fields that both records fill.
    private const double PlainShare = 0.75, CertainShare = 0.85, RestShare = 0.9;

    // Shares of the mass of the whole records.
    private const double PlainCover = 0.45, LeastCover = 0.25;

    // A share of the fuller record's mass. In a handful of rows, a town and a country seem as rare as a name.
    private const double CertainCover = 0.55;

    private const int ShortestMovedNumber = 5;

    private readonly int _count = vocabulary.FieldOrder.Length;
    private readonly FeatureOverlap _overlap = new(vocabulary.FieldOrder.Length);
    private readonly WordAligner _aligner = new(vocabulary);
    private readonly FieldComparison[] _fields = new FieldComparison[vocabulary.FieldOrder.Length];
    private readonly Masses[] _masses = new Masses[vocabulary.FieldOrder.Length];
    private readonly Range[] _valuesOfA =
        new Range[vocabulary.FieldOrder.Length], _valuesOfB = new Range[vocabulary.FieldOrder.Length];
    private float _cosine;

    /// <summary>Whether a record says too little to match any other, even its copy.</summary>
    public bool IsSparse(Profile profile) => vocabulary.UsualMass > 0
        ? profile.Mass < LeastCover * WholeMass(profile, profile)
        : _count - profile.ValueHashes.Count(0u) < Math.Min(2, _count);

    public void Hold(Profile held) => _overlap.Hold(held);

    /// <summary>False when the two are sure to be <see cref="Likeness.Thin"/>. It needs no text.</summary>
    public bool MayShareEnough(Profile held, Profile other)
    {
        _cosine = _overlap.Measure(other);
        double most = 0;
        for (int field = 0; field < _count; field++)
        {
            uint hash = held.ValueHashes[field];
            if (hash != 0 && hash != other.ValueHashes[field] && other.ValueHashes.Contains(hash))
            {
                return true;
            }

            most += MassOf(held, field, other, field) * (hash == other.ValueHashes[field] ? 1 : CosineOf(held, other, field));
        }

        return most >= LeastCover * WholeMass(held, other);
    }

    /// <summary>Valid until the next call.</summary>
    public PairComparison Compare(Profile held, ReadOnlySpan<byte> heldText, Profile other, ReadOnlySpan<byte> otherText)
    {
        _cosine = _overlap.Measure(other);
        return CompareMeasured(held, heldText, other, otherText);
    }

    /// <summary>Like <see cref="Compare"/>, for the pair that <see cref="MayShareEnough"/> has just been given.</summary>
    public PairComparison CompareMeasured(Profile held, ReadOnlySpan<byte> heldText, Profile other, ReadOnlySpan<byte> otherText)
    {
        bool heldIsFirst = heldText.SequenceCompareTo(otherText) <= 0;
        Side a = heldIsFirst ? new(held, heldText, _valuesOfA) : new(other, otherText, _valuesOfA);
        Side b = heldIsFirst ? new(other, otherText, _valuesOfB) : new(held, heldText, _valuesOfB);
        for (int field = 0; field < _count; field++)
        {
            CompareField(a, b, field);
        }

        for (int field = 0; field < _count; field++)
        {
            FindSwap(a, b, field);
        }

        return new PairComparison(_fields, _cosine, Judge(a.Profile, b.Profile));
    }

    private double WholeMass(Profile a, Profile b) => Math.Max(Math.Sqrt((double)a.Mass * b.Mass), 0.8 * vocabulary.UsualMass);

    private double MassOf(Profile a, int inA, Profile b, int inB) =>
        Math.Min(Math.Sqrt((double)a.MassOf(inA) * b.MassOf(inB)), vocabulary.HeaviestField);

    private double CosineOf(Profile a, Profile b, int field) =>
        _overlap.Shared[field] == 0 ? 0 : _overlap.Shared[field] / Math.Sqrt((double)a.MassOf(field) * b.MassOf(field));

    private void CompareField(Side a, Side b, int field)
    {
        (uint hashA, uint hashB) = (a.Profile.ValueHashes[field], b.Profile.ValueHashes[field]);
        if (hashA == 0 || hashB == 0 || hashA == hashB)
        {
            Set(field, a, field, b, field, hashA == 0 || hashB == 0 ? Level.Missing : Level.Equal, cosine: 1);
            return;
        }

        double cosine = CosineOf(a.Profile, b.Profile, field);
        bool areNear = _overlap.Shared[field] > 0.1 * Math.Min(a.Profile.MassOf(field), b.Profile.MassOf(field));
        Level? aligned = areNear ? _aligner.Align(a[field], b[field]) : null;
        Level level = aligned is { } found && (found != Level.Within || cosine > 0.25) ? found : cosine switch
        {
            < 0.1 => Level.Unrelated,
            < 0.25 => Level.Faint,
            < 0.45 => Level.Partial,
            < 0.7 => Level.Alike,
            _ => Level.Close,
        };
        Set(field, a, field, b, field, level, cosine);
    }

    /// <summary>
    /// Looks for the first record's value in another column of the second, whose own value must not then conflict.
    /// </summary>
    private void FindSwap(Side a, Side b, int field)
    {
        uint hash = a.Profile.ValueHashes[field];
        if (hash == 0 || _fields[field] is { Level: Level.Equal } or { IsSwapped: true }
            || b.Profile.ValueHashes.IndexOf(hash) is not (>= 0 and int other)
            || _fields[other] is { Level: Level.Equal } or { IsSwapped: true }
            || (a[field].Length < ShortestMovedNumber && FeatureReader.IsDigit(a[field][^1])))
        {
            return;
        }

        Level? rest = a[other].IsEmpty || b[field].IsEmpty ? Level.Missing
            : a.Profile.ValueHashes[other] == b.Profile.ValueHashes[field] ? Level.Equal
            : _aligner.Align(a[other], b[field]);
        if (rest >= Level.Variant)
        {
            Set(field, a, field, b, other, Level.Equal, cosine: 1);
            Set(other, a, other, b, field, rest.Value, cosine: 0.5);
        }
    }

    private void Set(int field, Side a, int inA, Side b, int inB, Level level, double cosine)
    {
        double mass = MassOf(a.Profile, inA, b.Profile, inB);
        double agreement = level switch
        {
            Level.Equal or Level.Variant => 1,
            Level.Within => 0.85 * cosine,
            Level.Slip => 0.3,
            _ => 0,
        };
        _masses[field] = new Masses(mass, mass * agreement, mass * (level == Level.Equal ? 1 : cosine));
        byte rarity = Math.Min(a.Profile.ValueRarity(inA), b.Profile.ValueRarity(inB));
        _fields[field] = new FieldComparison(level, rarity, IsSwapped: inA != inB);
    }

    private Likeness Judge(Profile a, Profile b)
    {
        (double both, double agreeing, double shared, bool conflicts) = (0, 0, 0, false);
        for (int field = 0; field < _count; field++)
        {
            Masses masses = _masses[field];
            (both, agreeing, shared) = (both + masses.Both, agreeing + masses.Agreeing, shared + masses.Shared);
            conflicts |= _fields[field].Conflicts;
        }

        double whole = WholeMass(a, b);
        for (int field = 0; agreeing >= PlainCover * whole && field < _count; field++)
        {
            double rest = agreeing - _masses[field].Agreeing;
            bool restAgrees = rest >= RestShare * (both - _masses[field].Both) && rest >= PlainCover * whole;
            _fields[field] = _fields[field] with { RestAgrees = restAgrees };
        }

        return a.ValueHashes.SequenceEqual(b.ValueHashes) ? Likeness.Identical
            : shared < LeastCover * whole ? Likeness.Thin
            : agreeing < PlainShare * both || agreeing < PlainCover * whole ? Likeness.Loose
            : agreeing < CertainShare * both || agreeing < CertainCover * Math.Max(a.Mass, b.Mass) || conflicts ? Likeness.Plain
            : Likeness.Certain;
    }

    /// <summary>A field's mass, the part of it that agrees word for word, and the part that is shared features.</summary>
    private readonly record struct Masses(double Both, double Agreeing, double Shared);

    private readonly ref struct Side
    {
        private readonly ReadOnlySpan<byte> _text;
        private readonly Range[] _values;

        public Side(Profile profile, ReadOnlySpan<byte> text, Range[] scratch)
        {
            Profile = profile;
            _text = text;
            _values = scratch;
            for (int field = 0, position = 0; field < scratch.Length; field++)
            {
                int length = EntityFolder.ReadValue(text, ref position).Length;
                scratch[field] = (position - length)..position;
            }
        }

        public Profile Profile { get; }

        public ReadOnlySpan<byte> this[int field] => _text[_values[field]];
    }
}
