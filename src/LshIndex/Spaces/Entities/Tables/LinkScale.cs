using System.Globalization;

namespace LshIndex.Spaces.Entities;

/// <summary>What the value of a link is made of.</summary>
/// <param name="Cosine">Of the two records' features.</param>
/// <param name="Codes">From <see cref="CodeEvidence"/>.</param>
/// <param name="RivalOfA">The similarity of the first record's best other partner.</param>
/// <param name="RivalOfB">Likewise for the second.</param>
internal readonly record struct LinkParts(float Cosine, double Codes, float RivalOfA, float RivalOfB);

/// <summary>Gives a link its value, turns that into a score, and accounts for the score.</summary>
/// <param name="cut">The least value of a link, which scores 0.5.</param>
internal sealed class LinkScale(double cut)
{
    private const double WeightOfCodes = 0.1, WeightOfRivals = 0.25;
    private const double BestShortOfIdentical = 0.999;

    // Less than this is rounding.
    private const double Negligible = 1e-6;

    private double Span => Math.Max(1 - cut, 0.1);

    public static float Similarity(float cosine, double codes) => (float)(cosine + (WeightOfCodes * codes));

    public static double Value(float similarity, float rivalOfA, float rivalOfB) =>
        similarity - (WeightOfRivals * (rivalOfA + rivalOfB));

    /// <summary>Near-certain pairs pass whatever their value.</summary>
    public double Score(double value, Likeness likeness) => likeness == Likeness.Identical ? 1 : Math.Clamp(
        EntityScheme.EvenOdds + ToScore(value - cut),
        likeness == Likeness.Certain ? EntityScheme.EvenOdds : 0,
        BestShortOfIdentical);

    public bool Passes(double value, Likeness likeness) => value >= cut || likeness >= Likeness.Certain;

    /// <param name="parts">Of the pair.</param>
    /// <param name="pair">Its comparison.</param>
    /// <param name="fields">The name of each field, and the part of the cosine that the first record's value gives.</param>
    public Explanation Explain(LinkParts parts, PairComparison pair, (string Name, double Cosine)[] fields)
    {
        List<Evidence> evidence = [];
        for (int field = 0; field < fields.Length; field++)
        {
            Add(fields[field].Name, Account.Describe(pair.Fields[field]), ToScore(fields[field].Cosine));
        }

        if (parts.Codes != 0)
        {
            string finding = $"{(parts.Codes > 0 ? "they share" : "they differ in their")} codes, such as model numbers";
            Add(null, finding, ToScore(WeightOfCodes * parts.Codes));
        }

        AddRival("first", parts.RivalOfA);
        AddRival("second", parts.RivalOfB);
        Add(null, "the cut, below which links between these tables are mostly false", -ToScore(cut));

        double score = Score(Value(Similarity(parts.Cosine, parts.Codes), parts.RivalOfA, parts.RivalOfB), pair.Likeness);
        double correction = score - EntityScheme.EvenOdds - evidence.Sum(part => part.Weight);
        if (Math.Abs(correction) > Negligible)
        {
            string reason = pair.Likeness == Likeness.Identical ? Account.Describe(Ruling.Identical)
                : pair.Likeness == Likeness.Certain && correction > 0 ? Account.Describe(Ruling.Certain)
                : "scores lie between 0 and 1";
            Add(null, reason, correction);
        }

        return new Explanation { Score = score, Evidence = evidence };

        void Add(string? field, string finding, double weight) =>
            evidence.Add(new Evidence { Field = field, Finding = finding, Weight = weight });

        void AddRival(string which, float similarity)
        {
            if (similarity > 0)
            {
                string alike = similarity.ToString("0.00", CultureInfo.InvariantCulture);
                Add(null, $"the {which} has another candidate, of similarity {alike}", -ToScore(WeightOfRivals * similarity));
            }
        }
    }

    private double ToScore(double value) => 0.5 * value / Span;
}
