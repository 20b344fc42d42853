using System.Collections.Concurrent;
using LshIndex.Engine;
using LshIndex.Storage;
using Microsoft.Extensions.Time.Testing;
using State = System.Collections.Immutable.ImmutableList<System.Collections.Generic.KeyValuePair<string, string>>;

namespace LshIndex.Tests.Faults;

/// <summary>Judges what a life has left on a disk. A folder that is byte for byte one seen before is not opened again.</summary>
internal static class Aftermath
{
    private static readonly string[] Copies = ["backup", "rebuilt"];
    private static readonly ConcurrentDictionary<(UInt128 Folder, Space Space, DateTimeOffset Now), State> Found = [];

    /// <summary>Recovers the index, and requires a promised state, whole copies, sound files and a working writer.</summary>
    public static void Check(SimulatedDisk disk, Lifetime.Promise promised)
    {
        var options = new IndexOptions { SegmentSize = 2 << 10, AutoCompact = false, TimeProvider = new FakeTimeProvider(promised.Now) };
        IndexFolder folder = Lifetime.FolderOn(disk);
        Assert.True(folder.HoldsIndex || !promised.Created, "An acknowledged index is gone.");
        State found = ItemsIn(folder, () => Recover(disk, promised.Space, options));
        Assert.Contains(promised.States, state => state.SequenceEqual(found));

        foreach (string name in Copies)
        {
            (State? expected, bool done) = promised.Copies.GetValueOrDefault(name);
            IndexFolder copy = Lifetime.FolderOn(disk, name);
            if (done || copy.HoldsIndex)
            {
                Assert.Equal(expected?.ToArray(), ItemsIn(copy, () => Read(copy, options)).ToArray());
            }
        }

        Assert.Equal(0, disk.OpenHandles);

        State ItemsIn(IndexFolder place, Func<State> open) => Found.GetOrAdd((disk.StateOf(place.Path), promised.Space, promised.Now), _ => open());
    }

    private static State Recover(SimulatedDisk disk, Space space, IndexOptions options)
    {
        IndexFolder folder = Lifetime.FolderOn(disk);
        Assert.Empty(folder.HoldsIndex ? Verifier.Verify(folder, null, default).Problems : []);
        State found;
        using (SimilarityIndex index = Lifetime.OpenAny(disk, options, space))
        {
            found = [.. index.Items()];
            found.ForEach(item => index.AssertFindsOnly(item.Key, item.Value));
            Assert.All(found.GroupBy(item => space.ScopeOf(item.Key), item => item.Key).Where(scope => scope.Key is not null), scope =>
                Assert.Equal(scope, index.KeysInScope(scope.Key)));
            index.Put("after/1", "the recovery");
        }

        using SimilarityIndex again = Lifetime.OpenAny(disk.AfterPowerCut(new Random(1)), options, space);
        Assert.Equal([.. found, new("after/1", "the recovery")], again.Items().ToArray());
        return found;
    }

    private static State Read(IndexFolder copy, IndexOptions options)
    {
        Assert.Empty(Verifier.Verify(copy, null, default).Problems);
        using var index = SimilarityIndex.Wrap(OpenIndex.Open(copy, options, writable: false));
        return [.. index.Items()];
    }
}
