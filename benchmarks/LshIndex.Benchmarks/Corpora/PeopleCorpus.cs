using LshIndex.Hashing;

namespace LshIndex.Benchmarks.Corpora;

/// <summary>
/// People in eight columns, with names and towns as skewed as real ones. Two rows in five repeat an earlier person with up to three
/// values misspelt or left out. An id is the person's number, a dot and the row's.
/// </summary>
internal static class PeopleCorpus
{
    private const string Onsets = "bcdfghjklmnprstvwz", Vowels = "aeiou", Codas = "nrls";

    public static void WriteCsv(string path, int rows)
    {
        using var file = new StreamWriter(path);
        file.WriteLine("id,given,surname,street,town,postcode,born,phone,email");
        for (int row = 0; row < rows; row++)
        {
            int person = PersonOf(row);
            string[] values = Person(person);
            SeededRandom random = Draws.For(Purpose.Copy, row);
            for (int errors = person == row ? 0 : random.Below(4); errors > 0; errors--)
            {
                ref string value = ref values[random.Below(values.Length)];
                value = value == "" || random.NextDouble() < 0.3 ? "" : value.Remove(random.Below(value.Length), 1);
            }

            file.WriteLine($"{person}.{row},{string.Join(',', values)}");
        }
    }

    /// <summary>The row at which a row's person first appears.</summary>
    public static int PersonOf(int row)
    {
        SeededRandom random = Draws.For(Purpose.Planting, row);
        return row % 5 < 3 ? row : (5 * random.Below((row / 5) + 1)) + random.Below(3);
    }

    private static string[] Person(int number)
    {
        SeededRandom random = Draws.For(Purpose.Original, number);
        int town = Common(random, 3000);
        (string given, string surname) = (Name(0, Common(random, 3000)), Name(1, Common(random, 60_000)));
        return
        [
            given,
            surname,
            $"{1 + random.Below(200)} {Name(2, Common(random, 20_000))} Road",
            Name(3, town),
            $"{10_000 + (20 * town) + random.Below(20)}",
            $"{1940 + random.Below(65)}-{1 + random.Below(12):00}-{1 + random.Below(28):00}",
            $"07{random.Below(1_000_000_000):000000000}",
            $"{given[0]}{surname}{random.Below(100)}@mail.example",
        ];
    }

    // The commonest has about one row in sixty.
    private static int Common(SeededRandom random, int values) => (int)(10 * Math.Pow((values / 10.0) + 1, random.NextDouble())) - 10;

    private static string Name(int kind, int rank)
    {
        SeededRandom random = Draws.For(Purpose.Vocabulary, ((long)(kind + 1) << 32) + rank);
        return string.Concat(Enumerable.Range(0, 2 + random.Below(2)).Select(_ => $"{Pick(Onsets)}{Pick(Vowels)}{(random.Below(2) == 0 ? "" : Pick(Codas))}"));

        string Pick(string letters) => letters.Substring(random.Below(letters.Length), 1);
    }
}
