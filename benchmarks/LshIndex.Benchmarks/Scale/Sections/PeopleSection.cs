using LshIndex.Benchmarks.Corpora;
using LshIndex.Benchmarks.Measuring;

namespace LshIndex.Benchmarks.Scale.Sections;

/// <summary>The learned matcher as a whole process, at two sizes.</summary>
internal static class PeopleSection
{
    public static IEnumerable<Row> Measure(Bench bench)
    {
        double? smaller = null;
        foreach (int rows in new[] { bench.Settings.Items / 10, bench.Settings.Items })
        {
            string path = bench.Scratch[$"{rows}.csv"];
            PeopleCorpus.WriteCsv(path, rows);
            (Finished run, long peak) = Processes.RunWatchingMemory(bench.Settings.Tool, "dedup", path, "--space", "records");
            (string Keep, string Key)[] dropped = [.. ToolOutput.GroupsOfDedup(run)];
            int right = dropped.Count(pair => pair.Keep.Split('.')[0] == pair.Key.Split('.')[0]);
            int planted = Enumerable.Range(0, rows).Count(row => PeopleCorpus.PersonOf(row) != row);
            yield return Row.Untargeted(
                $"`dedup --space records` on {rows:N0} people",
                $"{Show.Time(run.Seconds)}{(smaller is null ? "" : $" ({Show.Times(run.Seconds / smaller.Value)})")}, {Show.Megabytes(peak)} at the peak",
                $"{right:N0} of {planted:N0} duplicates; {Show.Count(dropped.Length - right, "wrong one")}");
            smaller = run.Seconds;
        }
    }
}
