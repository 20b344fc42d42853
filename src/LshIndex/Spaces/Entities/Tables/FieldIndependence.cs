namespace LshIndex.Spaces.Entities;

/// <summary>
/// Measures how far fields agree together in pairs that do not match. Such fields say one thing several times, as a full name and
/// a surname do, or a street, a postcode and a dialling code, so they share one field's weight between them.
/// </summary>
internal sealed class FieldIndependence(FieldWeights[] weights)
{
    private readonly double[] _sums = new double[weights.Length];
    private readonly double[,] _products = new double[weights.Length, weights.Length];
    private readonly List<(int Field, double Evidence)> _agreeing = [];
    private double _total;

    /// <summary>Adds a pair, as far as it does not match.</summary>
    public void Add(ReadOnlySpan<FieldComparison> fields, double share)
    {
        _total += share;
        _agreeing.Clear();
        for (int field = 0; field < fields.Length; field++)
        {
            if (weights[field].Alone(fields[field]) is > 0 and double evidence)
            {
                _agreeing.Add((field, evidence));
                _sums[field] += share * evidence;
                foreach ((int earlier, double other) in _agreeing)
                {
                    _products[field, earlier] += share * evidence * other;
                }
            }
        }
    }

    /// <summary>
    /// One over the number of fields that say what this one does, each counted by its correlation to the power 1.5.
    /// </summary>
    public float Of(int field)
    {
        double copies = 1;
        for (int other = 0; other < weights.Length; other++)
        {
            double spread = Covariance(field, field) * Covariance(other, other);
            double correlation = other == field || !(spread > 0)
                ? 0
                : Math.Clamp(Covariance(field, other) / Math.Sqrt(spread), 0, 1);
            copies += correlation * Math.Sqrt(correlation);
        }

        return (float)(1 / copies);
    }

    private double Covariance(int a, int b) => _products[Math.Max(a, b), Math.Min(a, b)] - (_sums[a] * _sums[b] / _total);
}
