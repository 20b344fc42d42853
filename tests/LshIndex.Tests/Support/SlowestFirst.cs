using LshIndex.Tests;
using Xunit.Abstractions;

[assembly: TestCollectionOrderer("LshIndex.Tests." + nameof(SlowestFirst), "LshIndex.Tests")]

namespace LshIndex.Tests;

/// <summary>A class runs on one thread, so a slow one that started late would leave the other cores idle at the end.</summary>
public sealed class SlowestFirst : ITestCollectionOrderer
{
    private static readonly string[] Slow = ["FaultSweep", "EntityAccuracy", "PowerCut", "ModelTests", "RealText", "RealProcess"];

    public IEnumerable<ITestCollection> OrderTestCollections(IEnumerable<ITestCollection> testCollections) =>
        testCollections.OrderBy(collection => Slow.TakeWhile(name => !collection.DisplayName.Contains(name, StringComparison.Ordinal)).Count());
}
