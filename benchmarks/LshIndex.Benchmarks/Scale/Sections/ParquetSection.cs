using LshIndex.Benchmarks.Corpora;
using LshIndex.Benchmarks.Measuring;
using Parquet;
using Parquet.Schema;

namespace LshIndex.Benchmarks.Scale.Sections;

/// <summary>
/// The tool's memory as it reads Parquet. It queries an empty index, so that nothing but the reader could grow. The same texts
/// as JSON Lines show what the runtime and the verb take.
/// </summary>
internal static class ParquetSection
{
    private const int GroupRows = 10_000;

    public static IEnumerable<Row> Measure(Bench bench)
    {
        string index = bench.Scratch["index"];
        Processes.Run(bench.Settings.Tool, "create", index);
        (int few, int many) = (bench.Main.Count / 10, bench.Main.Count);
        yield return Peaks("Parquet", "parquet", (path, texts) => Write(path, texts).GetAwaiter().GetResult());
        yield return Peaks("the same as JSON Lines", "jsonl", (path, texts) => TextFile.WriteJsonLines(path, texts.Keyed()));

        Row Peaks(string format, string extension, Action<string, IEnumerable<string>> write)
        {
            return Row.Untargeted($"The tool's peak memory while reading {format}", $"{Peak(few)}; {Peak(many)}");

            string Peak(int rows)
            {
                string path = bench.Scratch[$"{rows}.{extension}"];
                write(path, bench.Main.Corpus.First(rows));
                long bytes = Processes.RunWatchingMemory(bench.Settings.Tool, "query", index, path).PeakBytes;
                return $"{bytes / 1e6:F0} MB for {rows:N0} rows";
            }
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
