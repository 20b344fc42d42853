using System.Collections.Immutable;
using LshIndex.Engine;
using LshIndex.Storage;
using Microsoft.Extensions.Time.Testing;
using State = System.Collections.Immutable.ImmutableList<System.Collections.Generic.KeyValuePair<string, string>>;

namespace LshIndex.Tests.Faults;

/// <summary>
/// One index's life on a simulated disk: create, write, seal, compact, back up, rebuild, close and reopen. It carries on past
/// failures as an application would, and knows at every moment which states a recovery may find.
/// </summary>
internal sealed class Lifetime(SimulatedDisk disk, IndexOptions? common = null)
{
    public static readonly Space<string> TwoBands = Space.Text(options: new() { Bands = 2, Rows = 4 });

    private static readonly string Root = Path.GetPathRoot(Path.GetFullPath("."));
    private static readonly string[] Copies = ["backup", "rebuilt"];

    private readonly IndexOptions _options = (common ?? new()) with { SegmentSize = 2 << 10, AutoCompact = false, TimeProvider = new FakeTimeProvider() };
    private SimilarityIndex<string>? _index;

    /// <summary>What may be found after a stop now.</summary>
    public Promise Promised { get; private set; } = new(false, [[]], []);

    public bool SawAnException { get; private set; }

    public static IndexFolder FolderOn(SimulatedDisk disk, string name = "index") => new(disk.Files, Path.Combine(Root, "data", name));

    public static SimilarityIndex<string> Open(SimulatedDisk disk, IndexOptions? options = null) => (SimilarityIndex<string>)SimilarityIndex.Wrap(
        OpenIndex.OpenOrCreate(FolderOn(disk), TwoBands.Scheme, options ?? new() { SegmentSize = 2 << 10, AutoCompact = false }));

    public static SimilarityIndex<string> OpenRead(SimulatedDisk disk, string name = "index") =>
        (SimilarityIndex<string>)SimilarityIndex.Wrap(OpenIndex.Open(FolderOn(disk, name), new(), writable: false));

    /// <summary>Recovers the index, and requires a promised state, whole copies, sound files and a working writer.</summary>
    public static void Check(SimulatedDisk disk, Promise promised)
    {
        Assert.True(FolderOn(disk).HoldsIndex || !promised.Created, "An acknowledged index is gone.");
        Assert.Empty(FolderOn(disk).HoldsIndex ? Verifier.Verify(FolderOn(disk), null, default).Problems : []);
        State found;
        using (var index = Open(disk))
        {
            found = [.. index];
            Assert.Contains(promised.States, state => state.SequenceEqual(found));
            Assert.All(found, item => Assert.Equal([new Match(item.Key, 1)], index.Query(item.Value)));
            index.Upsert("after", "recovery");
        }

        using (var index = Open(disk.AfterPowerCut(new Random(1))))
        {
            Assert.Equal(found.Add(new("after", "recovery")), index);
        }

        foreach (string name in Copies)
        {
            (State? expected, bool done) = promised.Copies.GetValueOrDefault(name);
            if (done || FolderOn(disk, name).HoldsIndex)
            {
                Assert.Empty(Verifier.Verify(FolderOn(disk, name), null, default).Problems);
                using var copy = OpenRead(disk, name);
                Assert.Equal(expected, copy);
            }
        }

        Assert.Equal(0, disk.OpenHandles);
    }

    public void Run()
    {
        var time = new FakeTimeProvider();
        Reopen(_options);
        Enumerable.Range(0, 8).ToList().ForEach(i => Upsert($"k{i}", i));
        Write(state => Without(state, "k1"), index => index.Delete("k1"));
        Write(state => With(With(Without(state, "k2"), "k0", 20), "batch", 21), index =>
        {
            var batch = new WriteBatch<string>();
            batch.Delete("k2");
            batch.Upsert("k0", Texts.Fresh(20));
            batch.Upsert("batch", Texts.Fresh(21));
            index.Write(batch);
        });
        Stream(Texts.Items(6, first: 30).ToArray());
        Reopen(_options);
        Write(state => With(state, "unique", 40), index => Assert.True(index.AddIfUnique("unique", Texts.Fresh(40)).Added));
        Attempt(() => _index?.Compact());
        Write(state => Without(state, "k3"), index => index.Delete("k3"));
        Copy("backup", (index, path) => index.Backup(path));
        Copy("rebuilt", (index, path) => index.Rebuild(path, TwoBands));

        // Background compaction, beside writes that kill what it is copying.
        Reopen(_options with { AutoCompact = true, TimeProvider = time });
        Enumerable.Range(4, 4).Concat(Enumerable.Range(30, 5)).ToList().ForEach(i => Upsert($"k{i}", i + 100));
        time.Advance(Compactor.Period);
        Upsert("k35", 135);
        _index?.Core.Writer.Compactor.WaitUntilIdle();
        _index?.Dispose();
    }

    private static State Without(State state, string key) => state.RemoveAll(item => item.Key == key);

    private static State With(State state, string key, int seed) => Without(state, key).Add(new(key, Texts.Fresh(seed)));

    private bool Attempt(Action step)
    {
        try
        {
            step();
            return true;
        }
        catch (IOException error)
        {
            // A failing disk must never be mistaken for damage.
            Assert.IsNotType<IndexDamagedException>(error);
            SawAnException = true;
            return false;
        }
    }

    private void Reopen(IndexOptions options)
    {
        _index?.Dispose();
        _index = null;
        State found = [];
        if (Attempt(() => found = [.. _index = Open(disk, options)]))
        {
            Assert.Contains(Promised.States, state => state.SequenceEqual(found));
            Promised = Promised with { Created = true, States = [found] };
        }
        else
        {
            _index?.Dispose();
            _index = null;
        }
    }

    private void Upsert(string key, int seed) => Write(state => With(state, key, seed), index => index.Upsert(key, Texts.Fresh(seed)));

    /// <summary>A refused write may or may not be there, unless a later one is acknowledged without it.</summary>
    private void Write(Func<State, State> change, Action<SimilarityIndex<string>> write)
    {
        State next = change(Promised.States[0]);
        bool refusing = _index is null || _index.WriteFailure is not null;
        Promised = refusing ? Promised : Promised with { States = Promised.States.Add(next) };
        if (_index is not null && Attempt(() => write(_index)))
        {
            Assert.False(refusing, "A write was acknowledged after a failure.");
            Promised = Promised with { States = [next] };
        }
    }

    private void Stream(KeyValuePair<string, string>[] items)
    {
        if (_index is not { WriteFailure: null })
        {
            return;
        }

        State[] prefixes = [.. Enumerable.Range(0, items.Length + 1).Select(count => Promised.States[0].AddRange(items[..count]))];
        Promised = Promised with { States = Promised.States.AddRange(prefixes) };
        try
        {
            _index.UpsertMany(items);
            Promised = Promised with { States = [prefixes[^1]] };
        }
        catch (PartialWriteException partial)
        {
            Assert.IsAssignableFrom<IOException>(partial.InnerException);
            SawAnException = true;
            Promised = Promised with { States = [.. prefixes[(int)partial.Stored..]] };
        }
    }

    private void Copy(string name, Action<SimilarityIndex<string>, string> copy)
    {
        if (_index is { WriteFailure: null })
        {
            Promised = Promised with { Copies = Promised.Copies.SetItem(name, (Promised.States[0], false)) };
            bool done = Attempt(() => copy(_index, FolderOn(disk, name).Path));
            Promised = Promised with { Copies = Promised.Copies.SetItem(name, (Promised.States[0], done)) };
        }
    }

    /// <param name="Created">Whether the index's creation was acknowledged.</param>
    /// <param name="States">The acknowledged state first, then those with writes in flight.</param>
    /// <param name="Copies">What each copy must hold if it exists, and whether it must exist.</param>
    public sealed record Promise(bool Created, ImmutableList<State> States, ImmutableDictionary<string, (State? Items, bool Done)> Copies);
}
