using LshIndex.Theory;
using LshIndex.Tool.Input;
using LshIndex.Tool.Items;
using LshIndex.Tool.Output;

namespace LshIndex.Tool.Dedup;

/// <summary>
/// Estimates the share of true matches from a field that took no part in matching. The best-scoring matches are taken to be
/// true, and show how far true matches differ in the field; random pairs show how far false ones do.
/// </summary>
internal sealed class FieldValidation
{
    // A field is of dates or of numbers if this share of its values are. The rest count as missing.
    private const double Most = 0.9;

    private readonly string _field;
    private readonly bool _isDistance;
    private readonly List<string?> _values = [];

    public FieldValidation(string field, InputSettings settings, ItemSpace space)
    {
        (_field, _isDistance) = (field, space.Space.IsDistance);
        string[] compared = (space.Codec as RecordCodec)?.Fields ?? [settings.ItemField ?? space.Codec.FieldName];
        if (Names.IndexOf(compared, _field) >= 0)
        {
            throw new UsageException($"--validate needs a field that takes no part in matching, and '{_field}' does.");
        }
    }

    /// <summary>Takes each record's value, in order.</summary>
    public void Add(string? value) => _values.Add(value);

    public void Report(IReadOnlyList<Cluster> groups, Messages messages)
    {
        try
        {
            messages.Say($"Validation by '{_field}': {Estimate(groups)}");
        }
        catch (ArgumentException e)
        {
            messages.Note($"Validation by '{_field}' gives no estimate. {Wording.Reason(e)}");
        }
    }

    private static double? AsDays(string value) => Dates.Parse(value)?.UtcTicks / (double)TimeSpan.TicksPerDay;

    private static double? AsNumber(string value) => Numbers.TryParse(value, out double number) && double.IsFinite(number) ? number : null;

    private string Estimate(IReadOnlyList<Cluster> groups)
    {
        (double?[] values, Func<double, double, double> difference, string measure) = Interpret();
        (double A, double B, double Rank)[] matches =
        [
            .. from grouped in groups
               from duplicate in grouped.Duplicates
               let a = values[RecordKeys.OrdinalOf(grouped.Keep)]
               let b = values[RecordKeys.OrdinalOf(duplicate.Key)]
               let rank = _isDistance ? duplicate.Score : -duplicate.Score
               where a is not null && b is not null
               orderby rank
               select (a.Value, b.Value, rank),
        ];
        if (matches.Length == 0 || matches[0].Rank == matches[^1].Rank)
        {
            throw new ArgumentException("It needs matches with different scores in which both records have the field.");
        }

        // The best tenth, with whatever ties with it, but never the weakest.
        var surest = matches.TakeWhile(match => match.Rank <= matches[matches.Length / 10].Rank && match.Rank < matches[^1].Rank).ToArray();
        MatchValidation result = MatchValidation.Measure(
            matches.Skip(surest.Length).Select(match => (match.A, match.B)), [.. values.OfType<double>()], difference, surest.Average(match => difference(match.A, match.B)));
        return $"taking the {surest.Length:N0} best matches as true, about {result.TrueShare * 100:0}% of the other {matches.Length - surest.Length:N0} are. "
            + $"{measure}: {result.TrueDifference:#,0.###} in the best, {result.MatchedDifference:#,0.###} in the others, {result.RandomDifference:#,0.###} in random pairs.";
    }

    private (double?[] Values, Func<double, double, double> Difference, string Measure) Interpret()
    {
        int present = _values.Count(value => value is not null);
        foreach ((Func<string, double?> parse, string measure) in new (Func<string, double?>, string)[] { (AsDays, "Mean days apart"), (AsNumber, "Mean difference") })
        {
            double?[] parsed = Parse(parse);
            if (parsed.Count(value => value is not null) >= Most * present)
            {
                return (parsed, (a, b) => Math.Abs(a - b), measure);
            }
        }

        Dictionary<string, int> codes = new(StringComparer.OrdinalIgnoreCase);
        return (Parse(value => codes.TryAdd(value, codes.Count) ? codes.Count - 1 : codes[value]), (a, b) => a == b ? 0 : 1, "Share that differ");
    }

    private double?[] Parse(Func<string, double?> parse) => [.. _values.Select(value => value is null ? null : parse(value))];
}
