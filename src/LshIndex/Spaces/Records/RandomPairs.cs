using LshIndex.Hashing;

namespace LshIndex.Spaces.Records;

/// <summary>Scores distinct pairs of a sample: each item of a shuffled list against the next few.</summary>
internal static class RandomPairs
{
    private const int MostPairs = 20_000, MostItems = 2000;

    public static double[] Score<T>(Scheme<T> scheme, IReadOnlyList<T> sample)
    {
        Sketcher<T> sketcher = scheme.CreateSketcher();
        List<(byte[] Signature, byte[] Content)> items = [];
        IEnumerable<int> shuffled = Enumerable.Range(0, sample.Count).OrderBy(number => Mixer.Combine(0, (ulong)number));
        foreach (int number in shuffled.Take(MostItems))
        {
            sketcher.SketchChecked(sample[number], key: null);
            items.Add((sketcher.Signature.ToArray(), sketcher.Content.ToArray()));
        }

        List<double> scores = [];
        for (int i = 0; i < items.Count; i++)
        {
            sketcher.Load(items[i].Signature, items[i].Content);
            sketcher.Aim(scheme.LoosestThreshold, scanning: true);
            foreach ((byte[] signature, byte[] content) in items.Skip(i + 1).Take(MostPairs / items.Count))
            {
                double score = signature.Length == 0 || sketcher.Signature.IsEmpty ? 0 : sketcher.Score(signature, content);
                scores.Add(double.IsNaN(score) ? 0 : score);
            }
        }

        return [.. scores];
    }
}
