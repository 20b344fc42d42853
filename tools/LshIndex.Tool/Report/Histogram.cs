namespace LshIndex.Tool.Report;

/// <summary>Scores counted in bins of one width, over a range that takes in the threshold and the perfect score.</summary>
internal sealed class Histogram
{
    private const int MostBins = 20;

    private readonly bool _isWhole;
    private readonly double _width;

    public Histogram(Space space, IEnumerable<double> scores)
    {
        double[] finite = [.. scores.Where(double.IsFinite)];
        double[] ends = [space.DuplicateThreshold, Scores.Perfect(space)];
        (double least, double most) = (finite.Concat(ends).Min(), finite.Concat(ends).Max());
        _isWhole = Scores.AreWhole(space);
        if (_isWhole)
        {
            // Each whole score stands in the middle of its own stretch of the axis.
            _width = Math.Ceiling((most + 1) / MostBins);
            Counts = new long[(int)Math.Ceiling((most + 1) / _width)];
            From = -0.5;
        }
        else
        {
            bool isPoint = most - least < 1e-9;
            From = isPoint && !space.IsDistance ? most - 0.2 : least;
            _width = (isPoint ? 0.2 : most - least) / MostBins;
            Counts = new long[MostBins];
        }

        foreach (double score in finite)
        {
            // The nudge keeps a score such as 0.85 in the bin that starts there, whichever way it was rounded.
            Counts[Math.Clamp((int)(((score - From) / _width) + 1e-9), 0, Counts.Length - 1)]++;
        }
    }

    public double From { get; }

    public double To => Edge(Counts.Length);

    public long[] Counts { get; }

    public double Edge(int bin) => From + (bin * _width);

    /// <summary>The scores in a bin, in words.</summary>
    public string Range(int bin) =>
        !_isWhole ? $"{Edge(bin):G4} to {Edge(bin + 1):G4}"
        : _width == 1 ? $"{bin}"
        : $"{Edge(bin) + 0.5} to {Edge(bin + 1) - 0.5}";
}
