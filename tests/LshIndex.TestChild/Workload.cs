using System.Globalization;

namespace LshIndex.TestChild;

/// <summary>An endless, repeatable series of batches. Each records its own number, so any state of the index names the prefix that it must equal.</summary>
public static class Workload
{
    private const string LastStepKey = "last step";

    /// <summary>The writes of one batch, numbered from 1. A null text is a delete.</summary>
    public static IEnumerable<(string Key, string? Text)> Step(int number)
    {
        var random = new Random(number);
        for (int left = random.Next(1, 8); left > 0; left--)
        {
            yield return ($"k{random.Next(400)}", random.Next(4) == 0 ? null : string.Join(' ', Enumerable.Range(0, 20).Select(_ => random.Next())));
        }

        yield return (LastStepKey, number.ToString(CultureInfo.InvariantCulture));
    }

    public static int LastStep(SimilarityIndex<string> index) => index.TryGet(LastStepKey, out string? text) ? int.Parse(text, CultureInfo.InvariantCulture) : 0;

    public static void Apply(SimilarityIndex<string> index, int number)
    {
        var batch = new WriteBatch<string>();
        foreach ((string key, string? text) in Step(number))
        {
            if (text is null)
            {
                batch.Delete(key);
            }
            else
            {
                batch.Upsert(key, text);
            }
        }

        index.Write(batch);
    }
}
