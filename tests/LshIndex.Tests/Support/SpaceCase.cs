using System.Numerics;

namespace LshIndex.Tests;

/// <summary>A space, seeded items for it in families of near-copies, and a score worked out independently.</summary>
/// <param name="Space">The space.</param>
/// <param name="Make">Makes an item from its family's generator and its own, which only perturbs it.</param>
/// <param name="Score">Brute force.</param>
/// <param name="Looser">A threshold beyond the space's.</param>
/// <param name="Invalid">An item that the space refuses.</param>
public sealed record SpaceCase<T>(Space<T> Space, Func<Random, Random, T> Make, Func<T, T, double> Score, double Looser, T Invalid)
{
    public T Item(int number) => Make(new Random(number / 4), new Random(~number));

    public KeyValuePair<string, T>[] Items(int count, int first = 0) => [.. Enumerable.Range(first, count).Select(i => KeyValuePair.Create($"k{i}", Item(i)))];
}

internal static class SpaceCases
{
    public static SpaceCase<string> Text => new(Space.Text(0.7), (family, own) => Texts.Mutate(Texts.Fresh(family), own, own.Next(4)), Texts.Jaccard, 0.4, null);

    /// <summary>A threshold that no banding can serve.</summary>
    public static SpaceCase<float[]> Scanning => Cosine with { Space = Space.Cosine(24, 0.3), Looser = 0.1 };

    public static SpaceCase<IReadOnlyCollection<string>> Set => new(
        Space.Set<string>(0.7), (family, own) => Text.Make(family, own).Split(' ').ToHashSet(), (a, b) => Texts.Jaccard(a.ToHashSet(), [.. b]), 0.4, ["a", null]);

    public static SpaceCase<IReadOnlyDictionary<long, double>> Bag => new(
        Space.Bag<long>(0.8),
        (family, own) => Enumerable.Range(0, 12).ToDictionary(_ => family.NextInt64(), _ => 1 + family.Next(4) + (own.Next(8) / 4.0)),
        (a, b) => a.Keys.Union(b.Keys).Select(key => (A: a.GetValueOrDefault(key), B: b.GetValueOrDefault(key))).ToArray() is var pairs
            ? pairs.Sum(pair => Math.Min(pair.A, pair.B)) / pairs.Sum(pair => Math.Max(pair.A, pair.B))
            : 0,
        0.5,
        new Dictionary<long, double> { [1] = -1 });

    public static SpaceCase<float[]> Cosine => new(Space.Cosine(24, 0.95), Vector, (a, b) => Dot(a, b) / Math.Sqrt(Dot(a, a) * Dot(b, b)), 0.4, new float[24]);

    public static SpaceCase<float[]> Euclidean => new(Space.Euclidean(24, 0.85), Vector, (a, b) => Math.Sqrt(a.Zip(b, (x, y) => Math.Pow(x - y, 2)).Sum()), 3.2, new float[23]);

    public static SpaceCase<float[]> Manhattan => new(
        Space.Manhattan(24, 3.4), Vector, (a, b) => a.Zip(b, (x, y) => (double)Math.Abs(x - y)).Sum(), 12.5, [.. Enumerable.Repeat(float.NaN, 24)]);

    public static SpaceCase<byte[]> Hamming => new(
        Space.Hamming(64, 5),
        (family, own) => [.. Enumerable.Range(0, 8).Select(_ => (byte)(family.Next(256) ^ (1 << own.Next(20))))],
        (a, b) => a.Zip(b, (x, y) => BitOperations.PopCount((uint)(x ^ y))).Sum(),
        22,
        new byte[7]);

    public static SpaceCase<string> Edit => new(
        Space.Edit(2), (family, own) => string.Concat(Texts.Fresh(family, family.Next(1, 4)).Select(letter => own.Next(14) switch { 0 => "é", 1 => "", _ => $"{letter}" })), Levenshtein, 4, null);

    public static SpaceCase<IReadOnlyDictionary<string, string>> Records => new(
        Space.Records([new("a", 3, FieldKind.Exact), new("b", 2, FieldKind.Exact), new("c", 1, FieldKind.Exact)], 0.6),
        (family, own) => "abc".ToDictionary(name => $"{name}", _ => Texts.Word(family) + (own.Next(5) == 0 ? Texts.Word(own) : "")),
        (a, b) => ((a["a"] == b["a"] ? 3 : 0) + (a["b"] == b["b"] ? 2 : 0) + (a["c"] == b["c"] ? 1 : 0)) / 6.0,
        0.1,
        new Dictionary<string, string> { ["unknown"] = "x" });

    /// <summary>A family shares its first words, and so has one passage. NaN where there is none.</summary>
    public static SpaceCase<string> Passages => new(
        Space.Passages(0.6),
        (family, own) => own.Next(24, 51) is var kept ? $"{Texts.Fresh(family, kept)} {Texts.Fresh(own.Next(), 50 - kept)}".Trim() : null,
        (a, b) => a.Split(' ').Zip(b.Split(' ')).TakeWhile(words => words.First == words.Second).Count() is >= 20 and var same ? same / 50.0 : double.NaN,
        0.3,
        null);

    private static float[] Vector(Random family, Random own) => [.. Enumerable.Range(0, 24).Select(_ => (2 * family.NextSingle()) - 1 + (0.4f * (own.NextSingle() - 0.5f)))];

    private static double Dot(float[] a, float[] b) => a.Zip(b, (x, y) => (double)x * y).Sum();

    private static double Levenshtein(string a, string b)
    {
        int[] row = [.. Enumerable.Range(0, b.Length + 1)];
        foreach (char letter in a)
        {
            int diagonal = row[0]++;
            for (int j = 1; j <= b.Length; j++)
            {
                (diagonal, row[j]) = (row[j], Math.Min(Math.Min(row[j], row[j - 1]) + 1, diagonal + (letter == b[j - 1] ? 0 : 1)));
            }
        }

        return row[^1];
    }
}
