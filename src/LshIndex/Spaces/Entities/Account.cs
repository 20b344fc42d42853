using System.Globalization;
using LshIndex.Hashing;

namespace LshIndex.Spaces.Entities;

/// <summary>Puts a model, and its judgement of a pair, into the public types. Those count in bits.</summary>
internal static class Account
{
    private const double Bit = 0.693_147_180_559_945_3;

    // Less than this is rounding.
    private const double Negligible = 1e-9;

    public static LearnedModel Of(EntityScheme scheme)
    {
        (Vocabulary vocabulary, Weights weights, int records, float plainShare) = scheme.Model;
        return new LearnedModel
        {
            Records = records,
            IsLearned = weights.IsLearned,
            PlainShare = plainShare,
            Caution = weights.Caution / Bit,
            Fields =
            [
                .. scheme.Names.Select((name, field) => new LearnedField
                {
                    Name = name,
                    For = weights.OfField(field, new FieldComparison(Level.Equal, vocabulary.UsualValues[field])) / Bit,
                    Against = weights.OfField(field, new FieldComparison(Level.Unrelated, vocabulary.UsualValues[field])) / Bit,
                    Separates = weights.Fields[field].Separates,
                }),
            ],
        };
    }

    public static List<Evidence> Of(EntityScheme scheme, PairComparison pair)
    {
        Weights weights = scheme.Model.Weights;
        List<Evidence> evidence = [];
        for (int field = 0; field < scheme.Names.Length; field++)
        {
            FieldComparison found = pair.Fields[field];
            string effect = weights.Fields[field].Separates && found.Conflicts ? ", which keeps records apart" : "";
            Add(scheme.Names[field], Describe(found) + effect, weights.OfField(field, found));
        }

        string alike = string.Create(CultureInfo.InvariantCulture, $"as wholes, the records are {pair.Cosine * 100:0}% alike");
        Add(null, alike, Weights.OfWhole(pair.Cosine));
        Add(null, "few pairs of records match", weights.Prior);
        if (weights.CautionFor(pair.Likeness) > 0)
        {
            Add(null, "look-alikes are common in the sample, and plain duplicates are not", -weights.Caution);
        }

        Odds odds = weights.Weigh(pair);
        double correction = odds.Log - (evidence.Sum(part => part.Weight) * Bit);
        if (Math.Abs(correction) > Negligible)
        {
            Add(null, Describe(odds.Ruling), correction);
        }

        return evidence;

        void Add(string? field, string finding, double log) =>
            evidence.Add(new Evidence { Field = field, Finding = finding, Weight = log / Bit });
    }

    public static string Describe(FieldComparison field) => field.Level switch
    {
        Level.Missing => "missing",
        Level.Equal => string.Create(
            CultureInfo.InvariantCulture,
            $"equal, as in 1 record in {PortableMath.Exp(field.Rarity * RarityTable.Unit):N0}"),
        Level.Variant => "the same words, spelt or ordered differently",
        Level.Within => "one value has more words",
        Level.Slip => "one character or place apart",
        Level.Close or Level.Alike => "alike, but words conflict",
        Level.Partial or Level.Faint => "little in common",
        _ => "different",
    }
    + (field is { IsSwapped: true, Level: not Level.Missing } ? ", in another column" : "");

    public static string Describe(Ruling ruling) => ruling switch
    {
        Ruling.Identical => "the records are the same",
        Ruling.Certain => "nearly everything agrees, and nothing conflicts",
        Ruling.TooLittle => "the records share too little to match",
        Ruling.Separated => "a field that keeps records apart conflicts",
        _ => "with too few records to learn from, only near-certain pairs match",
    };
}
