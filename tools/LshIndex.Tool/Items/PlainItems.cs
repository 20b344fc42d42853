using System.Globalization;
using System.Runtime.CompilerServices;

namespace LshIndex.Tool.Items;

/// <summary>
/// Recognises the ordinary items that a space is sure to accept. The library's own check sketches the item, which would
/// do the work twice and on the one reading thread, so it is asked only about the rest.
/// </summary>
internal sealed class PlainItems(Space space)
{
    // Far below the item limit, however characters and elements are stored.
    private const int Small = 1 << 22;

    private readonly int _dimensions = int.Parse(space.Settings.GetValueOrDefault("dimensions", "0"), CultureInfo.InvariantCulture);

    /// <param name="item">From an <see cref="ItemCodec"/>, which gives no null or repeated element and no unknown field.</param>
    public bool Contains(object item) => item switch
    {
        string text => text.Length < Small,
        float[] vector => vector.Length == _dimensions && AreFiniteAndNotAllZero(vector),
        List<string> set => AreSmall(set),
        Dictionary<string, double> bag => AreSmall(bag.Keys) && bag.Values.All(weight => double.IsFinite(weight) && weight >= 0),
        Dictionary<string, string?> record => AreSmall(record.Values),
        _ => false,
    };

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static bool AreFiniteAndNotAllZero(float[] numbers)
    {
        (int signs, int bits) = (0, 0);
        foreach (float number in numbers)
        {
            // Only an exponent of all ones carries into the sign.
            int magnitude = BitConverter.SingleToInt32Bits(number) & int.MaxValue;
            (signs, bits) = (signs | (magnitude + (1 << 23)), bits | magnitude);
        }

        return signs >= 0 && bits != 0;
    }

    private static bool AreSmall(IEnumerable<string?> texts) => texts.Sum(text => (text?.Length ?? 0) + 1L) < Small;
}
