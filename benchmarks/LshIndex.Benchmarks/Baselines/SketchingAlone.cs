using System.Collections.Concurrent;
using System.Text;
using LshIndex.Benchmarks.Measuring;
using LshIndex.Engine;
using LshIndex.Spaces;

namespace LshIndex.Benchmarks.Baselines;

/// <summary>The ceiling for an ingest: sketching, compressing and checksumming on all cores, with nothing stored.</summary>
internal static class SketchingAlone
{
    public static double Seconds(Scheme<string> scheme, IEnumerable<KeyValuePair<string, string>> items) => Timing.Of(() => Parallel.ForEach(
        Partitioner.Create(items.Chunk(256), EnumerablePartitionerOptions.NoBuffering),
        new ParallelOptions { MaxDegreeOfParallelism = Environment.ProcessorCount },
        () => (Searcher: new Searcher(scheme), Frames: new PreparedFrames(scheme)),
        (chunk, _, own) =>
        {
            Span<byte> encodedKey = stackalloc byte[Limits.KeyBytes];
            own.Frames.Clear();
            foreach ((string key, string text) in chunk)
            {
                ((Sketcher<string>)own.Searcher.Sketcher).Sketch(text);
                own.Frames.AddUpsert(encodedKey[..Encoding.UTF8.GetBytes(key, encodedKey)], own.Searcher);
            }

            return own;
        },
        _ => { }));
}
