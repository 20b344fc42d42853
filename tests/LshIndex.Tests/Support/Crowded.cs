namespace LshIndex.Tests;

/// <summary>Seeded items that resemble each other, most of them without matching.</summary>
internal static class Crowded
{
    public const int Dimensions = 40;

    /// <summary>Forms with two fields. The oddities are copies, near-copies, forms left blank or cut short, and fields of other lengths.</summary>
    public static string[] Notices(int count, int templates, int seed = 0, bool oddities = true)
    {
        var random = new Random(seed);
        string[][] forms = [.. Enumerable.Range(0, templates).Select(_ => new[] { Texts.Fresh(random, 10), Texts.Fresh(random, 10), Texts.Fresh(random, 8) })];
        var texts = new string[count];
        for (int i = 0; i < count; i++)
        {
            string[] form = forms[random.Next(templates)];
            texts[i] = (i < 10 ? -1 : random.Next(oddities ? 40 : 3) - (oddities ? 0 : 2 + (i % 50))) switch
            {
                0 => texts[random.Next(i)] + " again",
                1 => texts[random.Next(i)],
                2 => Texts.Mutate(texts[random.Next(i)], random, 2),
                3 => Fill(form, random.Next(6), random.Next(6)),
                4 => Fill(form, 9, 16)[random.Next(40)..],
                5 => Fill(form, random.Next(30), random.Next(60)),
                _ => Fill(form, 9, 16),
            };
        }

        return texts;

        string Fill(string[] form, int digits, int letters) =>
            $"{form[0]} {random.GetString("0123456789", digits)} {form[1]} {random.GetHexString(letters, lowercase: true)} {form[2]}";
    }

    /// <summary>Most of a core, some options that many share, and a few rare elements.</summary>
    public static IReadOnlyCollection<int>[] Sets(int count)
    {
        var random = new Random(1);
        return [.. Enumerable.Range(0, count).Select(_ => Next())];

        int[] Next() =>
        [
            .. Enumerable.Range(0, 40).Where(_ => random.Next(25) > 0),
            .. Enumerable.Range(100 + (5 * random.Next(6)), 5),
            .. Enumerable.Range(0, random.Next(2, 12)).Select(_ => 1000 + random.Next(3000)),
        ];
    }

    /// <summary>Vectors of about unit length around one axis. Each tenth lies near an earlier one.</summary>
    public static float[][] Cone(int count)
    {
        var random = new Random(1);
        float[] axis = Around(new float[Dimensions], 0.87);
        var vectors = new float[count][];
        for (int i = 0; i < count; i++)
        {
            vectors[i] = i % 10 == 9 ? Around(vectors[random.Next(i)], 0.5 * random.NextDouble()) : Around(axis, 0.5);
        }

        return vectors;

        float[] Around(float[] centre, double length) =>
            Array.ConvertAll(centre, value => (float)(value + (length * (random.NextDouble() - 0.5) * Math.Sqrt(12.0 / Dimensions))));
    }
}
