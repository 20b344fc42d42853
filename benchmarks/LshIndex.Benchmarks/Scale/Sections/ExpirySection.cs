using LshIndex.Benchmarks.Corpora;
using LshIndex.Benchmarks.Measuring;

namespace LshIndex.Benchmarks.Scale.Sections;

/// <summary>
/// A steady stream into an index with a maximum age, on a clock that moves with the stream, and with no call of
/// <c>Compact</c>.
/// </summary>
internal static class ExpirySection
{
    private const int Windows = 12, StepsAWindow = 20;
    private const double MostGrowth = 1.25;

    public static IEnumerable<Row> Measure(Bench bench)
    {
        TextCorpus corpus = bench.Main.Corpus;
        int aStep = Math.Max(bench.Settings.Items / 10 / StepsAWindow, 1);
        var clock = new SteppedClock();
        string path = bench.Scratch["window.lsh"];
        using SimilarityIndex<string> index = SimilarityIndex.Create(
            path, Space.Text(options: new() { MaxAge = TimeSpan.FromHours(StepsAWindow) }),
            new IndexOptions { TimeProvider = clock });
        List<(long Disk, long Memory)> sizes = [];
        for (int step = 0; step < Windows * StepsAWindow; step++, clock.Advance())
        {
            KeyValuePair<string, string>[] items = [.. Enumerable.Range(step * aStep, aStep)
                .Select(number => KeyValuePair.Create($"{number}", corpus.Original(number)))];
            index.AddManyIfUnique(items, _ => { });
            sizes.Add((index.GetStatistics().Bytes, PrivateMemory.AfterCollecting()));
        }

        string what = $"{Windows} windows of {aStep * StepsAWindow:N0} items under a maximum age";
        yield return Judge("disk", size => size.Disk);
        yield return Judge("private memory", size => size.Memory);

        Row Judge(string measure, Func<(long Disk, long Memory), long> pick)
        {
            long[] peaks = [.. sizes.Chunk(sizes.Count / 3).Select(third => third.Max(pick))];
            return new(
                $"{what}: peak {measure} in each third",
                $"levels off: the last at most {MostGrowth}× the first",
                string.Join(", ", peaks.Select(peak => Show.Megabytes(peak))),
                peaks[^1] <= MostGrowth * peaks[0]);
        }
    }

    /// <summary>Only the time of day is simulated: timers run as usual.</summary>
    private sealed class SteppedClock : TimeProvider
    {
        private int _hours;

        public void Advance() => Interlocked.Increment(ref _hours);

        public override DateTimeOffset GetUtcNow() => DateTimeOffset.UnixEpoch.AddHours(Volatile.Read(ref _hours));
    }
}
