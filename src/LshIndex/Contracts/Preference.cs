namespace LshIndex;

/// <summary>Says which of several copies stays. Of two that it ranks alike, the one inserted first does. Immutable.</summary>
public sealed class Preference
{
    private Preference(Func<string, double?>? valueOf = null) => ValueOf = valueOf;

    /// <summary>The copy that was inserted first.</summary>
    public static Preference First { get; } = new();

    /// <summary>The copy that was inserted last.</summary>
    public static Preference Last { get; } = new();

    /// <summary>
    /// The text with the most code points; in other spaces, the item that takes the most bytes. It needs stored
    /// content.
    /// </summary>
    public static Preference Longest { get; } = new();

    /// <summary>A key's rank, highest first; null in the fixed preferences.</summary>
    internal Func<string, double?>? ValueOf { get; }

    /// <summary>The copy with the highest value, such as a version or a date. One without a value comes last.</summary>
    /// <param name="valueOfKey">Called once for each key, on the calling thread.</param>
    public static Preference Highest(Func<string, double?> valueOfKey)
    {
        ArgumentNullException.ThrowIfNull(valueOfKey);
        return new Preference(valueOfKey);
    }

    /// <summary>The copy with the lowest value. One without a value comes last.</summary>
    /// <param name="valueOfKey">Called once for each key, on the calling thread.</param>
    public static Preference Lowest(Func<string, double?> valueOfKey)
    {
        ArgumentNullException.ThrowIfNull(valueOfKey);
        return new Preference(key => -valueOfKey(key));
    }
}
