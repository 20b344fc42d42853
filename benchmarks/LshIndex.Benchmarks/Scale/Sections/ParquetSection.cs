using LshIndex.Benchmarks.Measuring;
using Parquet;
using Parquet.Schema;

namespace LshIndex.Benchmarks.Scale.Sections;

/// <summary>The tool's memory as it reads Parquet. It queries an empty index, so that nothing but the reader could grow.</summary>
internal static class ParquetSection
{
    private const int GroupRows = 10_000;

    public static IEnumerable<Row> Measure(Bench bench)
    {
        string index = bench.Scratch["index"];
        Processes.Run(bench.Settings.Tool, "create", index);
        (int few, int many) = (bench.Main.Count / 10, bench.Main.Count);
        (long small, long large) = (PeakBytes(few), PeakBytes(many));
        yield return Row.Untargeted(
            "The tool's peak memory while reading Parquet",
            $"{small / 1e6:F0} MB for {few:N0} rows; {large / 1e6:F0} MB for {many:N0}");

        long PeakBytes(int rows)
        {
            string path = bench.Scratch[$"{rows}.parquet"];
            Write(path, bench.Main.Corpus.First(rows)).GetAwaiter().GetResult();
            return Processes.RunWatchingMemory(bench.Settings.Tool, "query", index, path).PeakBytes;
        }
    }

    private static async Task Write(string path, IEnumerable<string> texts)
    {
        var field = new DataField<string>("text");
        await using FileStream file = File.Create(path);
        await using ParquetWriter writer = await ParquetWriter.CreateAsync(new ParquetSchema(field), file);
        foreach (string[] group in texts.Chunk(GroupRows))
        {
            using ParquetRowGroupWriter rows = writer.CreateRowGroup();
            await rows.WriteAsync(field, group);
        }
    }
}
