using System.Globalization;

namespace LshIndex.Tool.Dedup;

/// <summary>Suits the space of a temporary index to the size of its input.</summary>
internal static class ScratchSpace
{
    // Hashing a vector for its bands, and probing them, costs about as much for each hash as scanning the codes of so many vectors.
    private const int VectorsAHash = 128;

    /// <summary>Vectors do without bands while there are too few of them to pay for the hashing. That misses no pair.</summary>
    /// <param name="space">As the user chose it.</param>
    /// <param name="inputBytes">Null for a pipe.</param>
    public static Space For(Space space, long? inputBytes)
    {
        if (space is not Space<float[]> { ScoresAreExact: true } || !space.Settings.ContainsKey("recall") || inputBytes is not long bytes)
        {
            return space;
        }

        long vectors = bytes / (sizeof(float) * long.Parse(space.Settings["dimensions"], CultureInfo.InvariantCulture));
        return vectors < (long)VectorsAHash * space.Bands * space.Rows
            ? Space.FromSettings(new Dictionary<string, string>(space.Settings) { ["scan"] = "true" })
            : space;
    }
}
