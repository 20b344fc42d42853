namespace LshIndex.Spaces.Entities;

/// <summary>What one thread needs to compare rows with their neighbours.</summary>
internal sealed class NeighbourScratch(ProfiledTable table, Neighbours neighbours)
{
    public PairComparer Comparer { get; } = new(table.Vocabulary);

    public Neighbours.Search Search { get; } = new(neighbours);
}
