using Record = System.Collections.Generic.IReadOnlyDictionary<string, string>;

namespace LshIndex.Tests.Spaces;

/// <summary>Seeded people with common and rare names, and their duplicates as clerks make them. A key is the person's number, a dot and a copy's.</summary>
internal static class People
{
    public static readonly string[] Fields = ["given", "surname", "street", "town", "phone", "born", "country"];

    public static Dictionary<string, string> Person(int number)
    {
        var random = new Random(number);
        int town = Skewed(random, 30);
        return new()
        {
            ["given"] = Word(1_000_000 + Skewed(random, 150)),
            ["surname"] = Word(2_000_000 + Skewed(random, 2000)),
            ["street"] = $"{random.Next(1, 200)} {Word(3_000_000 + (100 * town) + random.Next(20))} Road",
            ["town"] = Word(4_000_000 + town),
            ["phone"] = $"0{100 + town} {random.Next(100, 1000)} {random.Next(1000, 10_000)}",
            ["born"] = $"{random.Next(1940, 2005)}-{random.Next(1, 13):00}-{random.Next(1, 29):00}",
            ["country"] = "UK",
        };
    }

    /// <summary>With up to so many values misspelt, left out or replaced.</summary>
    public static Dictionary<string, string> Spoil(Dictionary<string, string> person, Random random, int errors = 2)
    {
        Dictionary<string, string> copy = new(person);
        for (int left = random.Next(errors + 1); left > 0; left--)
        {
            string field = Fields[random.Next(Fields.Length - 1)], value = person[field];
            copy[field] = random.Next(4) switch
            {
                0 => "",
                1 => Person(-random.Next(1_000_000, 2_000_000))[field],
                _ => value.Remove(random.Next(value.Length), 1),
            };
        }

        return copy;
    }

    public static KeyValuePair<string, Record>[] Table(int people, int mostCopies, int first = 0)
    {
        var random = new Random(first);
        KeyValuePair<string, Record>[] rows =
        [
            .. from number in Enumerable.Range(first, people)
               from copy in Enumerable.Range(0, 1 + random.Next(mostCopies + 1))
               select Row($"{number}.{copy}", copy == 0 ? Person(number) : Spoil(Person(number), random)),
        ];
        random.Shuffle(rows);
        return rows;
    }

    public static KeyValuePair<string, Record> Row(string key, Record record) => new(key, record);

    public static string EntityOf(string key) => key.Split('.')[0];

    public static Dictionary<string, string> With(this Dictionary<string, string> record, string field, string value) => new(record) { [field] = value };

    public static string Word(int seed)
    {
        var random = new Random(seed);
        return string.Concat(Enumerable.Range(0, random.Next(3, 5)).Select(_ => $"{"bcdfghjklmnprstvwz"[random.Next(18)]}{"aeiou"[random.Next(5)]}"));
    }

    private static int Skewed(Random random, int values) => (int)Math.Pow(values + 1, Math.Sqrt(random.NextDouble())) - 1;
}

/// <summary>Pairs found, against the true ones.</summary>
internal readonly record struct Quality(long Right, long Found, long True)
{
    public double Precision => (double)Right / Math.Max(Found, 1);

    public double Recall => (double)Right / True;

    public double F1 => 2.0 * Right / (Found + True);

    public static Quality OfGroups(IEnumerable<Cluster> groups, IEnumerable<string> keys, Func<string, string> entityOf)
    {
        string[][] members = [.. groups.Select(group => group.Duplicates.Select(match => match.Key).Append(group.Keep).ToArray())];
        return new(members.Sum(TruePairs), members.Sum(group => Pairs(group.Length)), TruePairs(keys));

        long TruePairs(IEnumerable<string> some) => some.CountBy(entityOf).Sum(entity => Pairs(entity.Value));
        static long Pairs(long count) => count * (count - 1) / 2;
    }

    public static Quality OfLinks(IReadOnlyCollection<(string, string)> links, HashSet<(string, string)> truth) => new(links.Count(truth.Contains), links.Count, truth.Count);

    public override string ToString() => $"precision {Precision:F3}, recall {Recall:F3}, F1 {F1:F3}";
}
