using LshIndex.Hashing;

namespace LshIndex.Spaces.Entities;

/// <summary>
/// What one field's comparison says, as the natural logarithm of how much likelier it is for a match than for a random
/// pair.
/// </summary>
/// <param name="ByLevel">For each level short of equal.</param>
/// <param name="LogOfEqual">
/// The logarithm of the share of matches that are equal in it. An equal value says that plus its rarity.
/// </param>
/// <param name="Independence">The share of that which other fields do not say too: a postcode repeats much of a town.</param>
/// <param name="Separates">Whether records that agree in all else usually conflict in it, as do members of a household.</param>
internal sealed record FieldWeights(float[] ByLevel, float LogOfEqual, float Independence, bool Separates)
{
    public static FieldWeights Read(BinaryReader reader) =>
        new(
            ByLevel: [.. Enumerable.Range(0, (int)Level.Equal).Select(_ => reader.ReadSingle())],
            LogOfEqual: reader.ReadSingle(), Independence: reader.ReadSingle(), Separates: reader.ReadBoolean());

    /// <summary>
    /// Before <see cref="Independence"/>. Nearly agreeing with a common value says no more than agreeing with it.
    /// </summary>
    public double Alone(FieldComparison field)
    {
        double ofEqual = LogOfEqual + (field.Rarity * RarityTable.Unit);
        return field.Level switch
        {
            Level.Missing => 0,
            Level.Equal => ofEqual,
            _ => Math.Min(ByLevel[(int)field.Level], ofEqual),
        };
    }

    public void Write(BinaryWriter writer)
    {
        Array.ForEach(ByLevel, writer.Write);
        writer.Write(LogOfEqual);
        writer.Write(Independence);
        writer.Write(Separates);
    }
}

/// <summary>A rule that overrides the sum of the evidence.</summary>
internal enum Ruling
{
    None,
    Identical,
    Certain,
    TooLittle,
    Separated,
    Unlearned,
}

/// <summary>The natural logarithm of the odds of a match, and the rule that bounded it, if any.</summary>
internal readonly record struct Odds(double Log, Ruling Ruling)
{
    // Fields are never as independent as the sum takes them to be, so scores rise more slowly than the odds.
    private const double Softness = 3;
    private const double BestShortOfIdentical = 0.999_999;

    /// <summary>From 0 to 1, and one half at even odds.</summary>
    public double Score => Ruling == Ruling.Identical ? 1 : Math.Min(BestShortOfIdentical, Chance(Log / Softness));

    public static double Chance(double log) => 1 / (1 + PortableMath.Exp(-Math.Clamp(log, -40, 40)));
}

/// <summary>Turns a comparison into odds, after Fellegi and Sunter. Immutable, and part of the file format.</summary>
/// <param name="Fields">By field.</param>
/// <param name="Prior">The log odds that a random pair matches.</param>
/// <param name="Caution">Taken from pairs that are not plain duplicates, in a table where most of those only look alike.</param>
/// <param name="IsLearned">False when there were too few records, so that only certain pairs match.</param>
internal sealed record Weights(FieldWeights[] Fields, float Prior, float Caution, bool IsLearned)
{
    private const double LeastForCertain = 3;

    public static Weights Read(BinaryReader reader, int fields) =>
        new(
            Fields: [.. Enumerable.Range(0, fields).Select(_ => FieldWeights.Read(reader))],
            Prior: reader.ReadSingle(), Caution: reader.ReadSingle(), IsLearned: reader.ReadBoolean());

    /// <summary>What the records' cosine adds. It sees words that moved to other fields.</summary>
    public static double OfWhole(float cosine) => 5 * (cosine - 0.45);

    public double OfField(int field, FieldComparison comparison) => Fields[field].Independence * Fields[field].Alone(comparison);

    public double CautionFor(Likeness likeness) => likeness < Likeness.Plain ? Caution : 0;

    public bool Separate(ReadOnlySpan<FieldComparison> fields)
    {
        for (int field = 0; field < fields.Length; field++)
        {
            if (Fields[field].Separates && fields[field].Conflicts)
            {
                return true;
            }
        }

        return false;
    }

    public Odds Weigh(PairComparison pair)
    {
        double sum = Prior + OfWhole(pair.Cosine) - CautionFor(pair.Likeness);
        for (int field = 0; field < Fields.Length; field++)
        {
            sum += OfField(field, pair.Fields[field]);
        }

        Ruling ruling = pair.Likeness switch
        {
            Likeness.Identical => Ruling.Identical,
            Likeness.Certain => Ruling.Certain,
            Likeness.Thin => Ruling.TooLittle,
            _ => !IsLearned ? Ruling.Unlearned : Separate(pair.Fields) ? Ruling.Separated : Ruling.None,
        };

        // A pair that is ruled out still ranks by its cosine.
        double bounded = ruling switch
        {
            Ruling.None => sum,
            Ruling.Identical or Ruling.Certain => Math.Max(sum, LeastForCertain),
            _ => Math.Min(sum, -1 - (8.0 * (1 - pair.Cosine))),
        };
        return new Odds(bounded, ruling);
    }

    public void Write(BinaryWriter writer)
    {
        Array.ForEach(Fields, field => field.Write(writer));
        writer.Write(Prior);
        writer.Write(Caution);
        writer.Write(IsLearned);
    }
}
