using System.Globalization;

namespace LshIndex.Orleans.Messages;

/// <summary>
/// Names a shard in the cluster. The number of shards is part of the name, so callers that disagree on it never meet.
/// </summary>
/// <param name="Index">The index's name; empty if it has none.</param>
/// <param name="Number">From 0.</param>
/// <param name="Count">The number of shards.</param>
internal readonly record struct ShardId(string Index, int Number, int Count)
{
    public string GrainKey => string.Create(CultureInfo.InvariantCulture, $"{Number}/{Count}/{Index}");

    public static ShardId OfGrain(GrainId grain)
    {
        string[] parts = grain.Key.ToString().Split('/', 3);
        return new ShardId(
            parts[2], int.Parse(parts[0], CultureInfo.InvariantCulture), int.Parse(parts[1], CultureInfo.InvariantCulture));
    }

    public override string ToString() => $"Shard {Number} of {Count}{(Index.Length > 0 ? $" of the index '{Index}'" : "")}";
}
