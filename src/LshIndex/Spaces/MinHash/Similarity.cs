namespace LshIndex.Spaces.MinHash;

/// <summary>Scores that run from 0, nothing shared, to 1, identical.</summary>
internal static class Similarity
{
    public static void CheckThreshold(double threshold)
    {
        if (threshold is not (> 0 and <= 1))
        {
            throw SpaceSettings.Invalid("threshold", SpaceSettings.Format(threshold), "above 0 and at most 1");
        }
    }
}
