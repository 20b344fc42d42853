namespace LshIndex.Spaces;

/// <summary>A space whose score counts differences, so that its thresholds are whole numbers.</summary>
internal abstract class CountingScheme<T> : Scheme<T>
{
    protected CountingScheme(SpaceSettings settings, double? defaultThreshold)
        : base(settings)
    {
        Threshold = settings.Number("threshold", defaultThreshold);
        if (!double.IsInteger(Threshold) || Threshold is < 0 or > int.MaxValue)
        {
            throw NoCount(Threshold);
        }

        settings.RequireContent();
    }

    public sealed override double Threshold { get; }

    public sealed override bool IsDistance => true;

    /// <summary>The most differences that meet a threshold, which may be infinite.</summary>
    public static int MostDifferences(double threshold) => (int)Math.Min(threshold, int.MaxValue);

    public sealed override void CheckThreshold(double threshold)
    {
        if (threshold < 0 || Math.Floor(threshold) != threshold)
        {
            throw NoCount(threshold);
        }
    }

    private static ArgumentException NoCount(double threshold) =>
        SpaceSettings.Invalid("threshold", SpaceSettings.Format(threshold), "a whole number of differences, 0 or more");
}
