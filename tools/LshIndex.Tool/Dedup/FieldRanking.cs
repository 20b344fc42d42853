using LshIndex.Tool.Input;
using LshIndex.Tool.Items;

namespace LshIndex.Tool.Dedup;

/// <summary>Ranks records by a field of numbers or dates, for <c>--prefer max:FIELD</c> and <c>min:FIELD</c>.</summary>
internal sealed class FieldRanking(ExtraField field, bool prefersHighest)
{
    // Decimals tell apart the 64-bit ids and the instants that doubles would round together.
    private readonly List<(double Rough, decimal Exact)?> _values = [];
    private string? _first;

    /// <summary>
    /// The placeholders that stand for no value. So does a value without a letter or digit, as in a record's field.
    /// </summary>
    public string[] Missing { get; set; } = [.. SpaceOptions.DefaultMissingValues];

    public string? Refusal(InputRecord record)
    {
        if (ValueIn(record) is not { } value)
        {
            return null;
        }

        if (Parse(value) is null)
        {
            return $"{field.Flag} needs a number, or a date such as 2026-01-31, in the field '{field.Name}', "
                + $"not {Wording.Quote(value)}.";
        }

        _first ??= value;
        return Numbers.IsNumber(value) == Numbers.IsNumber(_first)
            ? null
            : $"{field.Flag} cannot rank a number against a date: "
            + $"the field '{field.Name}' holds {Wording.Quote(_first)} and {Wording.Quote(value)}.";
    }

    /// <summary>Takes each record, in order.</summary>
    public void Add(InputRecord record) => _values.Add(ValueIn(record) is { } value ? Parse(value) : null);

    /// <summary>Once all records are in.</summary>
    public void ThrowIfNeverFilled()
    {
        if (_values.Count > 0 && _first is null)
        {
            throw new ToolException($"No record has a value in the field '{field.Name}' for {field.Flag}. Check its spelling.");
        }
    }

    /// <summary>A preference among the keys of <see cref="RecordKeys"/>, to be asked only once all records are in.</summary>
    public Preference ToPreference()
    {
        Lazy<(double, decimal)[]> sorted = new(() => [.. _values.OfType<(double, decimal)>().Distinct().Order()]);
        return prefersHighest ? Preference.Highest(RankOf) : Preference.Lowest(RankOf);

        double? RankOf(string key) =>
            _values[(int)RecordKeys.OrdinalOf(key)] is { } value ? Array.BinarySearch(sorted.Value, value) : null;
    }

    private static (double Rough, decimal Exact)? Parse(string value) =>
        long.TryParse(value, out long whole) ? (whole, whole)
        : Numbers.TryParse(value, out double number) && double.IsFinite(number) ? (number, decimal.CreateSaturating(number))
        : Dates.Parse(value) is { } date ? (date.UtcTicks, date.UtcTicks)
        : null;

    private string? ValueIn(InputRecord record) =>
        field.ValueIn(record) is { } value && value.Any(char.IsLetterOrDigit) && Names.IndexOf(Missing, value) < 0 ? value : null;
}
