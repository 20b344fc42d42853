using LshIndex.Benchmarks.Measuring;

namespace LshIndex.Benchmarks.Scale.Sections;

/// <summary>The size of an index that keeps no content, as an ingest leaves it.</summary>
internal static class DiskSection
{
    public static IEnumerable<Row> Measure(Bench bench)
    {
        (TextFixture main, string path) = (bench.Main, bench.Scratch["index"]);
        Indexes.Build(path, Space.Text(main.Space.Threshold, options: new SpaceOptions { StoreContent = false }), main.Items);
        double all = PerItem("*");
        yield return new("Disk, without content", "400 bytes an item", $"{all:F0} bytes, of which bucket maps {PerItem("*.buckets"):F0}", all <= 400);

        double PerItem(string files) => (double)ScratchFolder.BytesIn(path, files) / main.Count;
    }
}
