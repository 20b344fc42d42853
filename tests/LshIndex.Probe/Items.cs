namespace LshIndex.Probe;

/// <summary>Items in families of near-copies: the first generator is the family's, and the second the item's own.</summary>
internal static class Items
{
    public const int Dimensions = 75;

    public static string Word(Random random) => random.GetString("aaeeioubcdfghklmnprstvw", random.Next(3, 9));

    public static string Words(Random random, int count) => string.Join(' ', Enumerable.Range(0, count).Select(_ => Word(random)));

    public static string Text(Random family, Random own) =>
        string.Join(' ', Words(family, 40).Split(' ').Select(word => own.Next(40) == 0 ? Word(own).ToUpperInvariant() + "," : word));

    public static string Name(Random family, Random own) =>
        string.Concat(Words(family, family.Next(1, 4)).Select(letter => own.Next(24) switch { 0 => "é", 1 => "", _ => $"{letter}" }));

    public static HashSet<T> Set<T>(Random family, Random own, Func<Random, T> element) =>
        [.. Enumerable.Range(0, 30).Select(_ => element(family)), .. Enumerable.Range(0, own.Next(5)).Select(_ => element(own))];

    public static Dictionary<T, double> Bag<T>(Random family, Random own, Func<Random, T> element)
        where T : notnull =>
        Set(family, own, element).ToDictionary(each => each, _ => 1 + own.NextDouble());

    public static float[] Vector(Random family, Random own) =>
        [.. Enumerable.Range(0, Dimensions).Select(_ => (2 * family.NextSingle()) - 1 + (0.4f * (own.NextSingle() - 0.5f)))];

    /// <summary>Sums of these are exact in any order.</summary>
    public static float[] CoarseVector(Random family, Random own) =>
        Array.ConvertAll(Vector(family, own), value => MathF.Round(16 * value) / 16);

    public static byte[] Code(Random family, Random own) =>
        [.. Enumerable.Range(0, 32).Select(_ => (byte)(family.Next(256) ^ (1 << own.Next(31))))];

    public static IReadOnlyDictionary<string, string?> Person(Random family, Random own)
    {
        (string Field, string Value)[] fields =
        [
            ("name", Words(family, 2)), ("street", $"{family.Next(200)} {Words(family, 2)}"),
            ("town", Word(new Random(family.Next(12)))), ("phone", family.GetString("0123456789", 10)),
        ];
        return fields.ToDictionary(
            each => each.Field, string? (each) => own.Next(6) == 0 ? each.Value.Remove(own.Next(each.Value.Length), 1) : each.Value);
    }
}
