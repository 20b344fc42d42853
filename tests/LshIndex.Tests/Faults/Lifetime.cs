using System.Collections.Immutable;
using LshIndex.Engine;
using LshIndex.Storage;
using Microsoft.Extensions.Time.Testing;
using State = System.Collections.Immutable.ImmutableList<System.Collections.Generic.KeyValuePair<string, string>>;

namespace LshIndex.Tests.Faults;

public enum Life
{
    Texts,
    ScopesAndAges,
    Passages,
    Entities,
}

/// <summary>
/// One index's life on a simulated disk: create, write, seal, compact, back up, rebuild, close and reopen. It carries on past
/// failures as an application would, and knows at every moment which states a recovery may find.
/// </summary>
internal sealed class Lifetime(SimulatedDisk disk, IndexOptions? common = null)
{
    public static readonly Space<string> TwoBands = Space.Text(options: new() { Bands = 2, Rows = 4 });

    private static readonly Space<string> ScopedForAnHour =
        Space.Text(options: new() { Bands = 2, Rows = 4, ScopeSeparator = "/", MaxAge = TimeSpan.FromHours(1) });

    private static readonly string Root = Path.GetPathRoot(Path.GetFullPath("."));
    private static readonly Space<string> PassageSpace = Space.Passages();

    private readonly IndexOptions _options = (common ?? new()) with { SegmentSize = 2 << 10 };
    private FakeTimeProvider _time;
    private SimilarityIndex? _index;

    /// <summary>What may be found after a stop now.</summary>
    public Promise Promised { get; set; } = new(false, [[]], []);

    public bool SawAnException { get; private set; }

    public static IndexFolder FolderOn(SimulatedDisk disk, string name = "index") => new(disk.Files, Path.Combine(Root, "data", name));

    public static SimilarityIndex<string> Open(SimulatedDisk disk, IndexOptions? options = null, Space? space = null) =>
        (SimilarityIndex<string>)OpenAny(disk, options ?? new() { SegmentSize = 2 << 10, AutoCompact = false }, space ?? TwoBands);

    public static SimilarityIndex OpenAny(SimulatedDisk disk, IndexOptions options, Space space) =>
        SimilarityIndex.Wrap(OpenIndex.OpenOrCreate(FolderOn(disk), space.Scheme, options));

    public static SimilarityIndex<string> OpenRead(SimulatedDisk disk, string name = "index", IndexOptions? options = null) =>
        (SimilarityIndex<string>)SimilarityIndex.Wrap(OpenIndex.Open(FolderOn(disk, name), options ?? new(), writable: false));

    /// <summary>Each opens the index and closes it. All that one passes to the next is the disk and the promise.</summary>
    public static Action<Lifetime>[] StagesOf(Life life) => life switch
    {
        Life.Texts => [one => one.Fill(), one => one.CompactAndCopy(), one => one.CompactInBackground()],
        Life.ScopesAndAges => [one => one.FillScopes(), one => one.ExpireInBackground()],
        Life.Passages => [one => one.LiveBriefly(PassageSpace)],
        _ => [one => one.LiveBriefly(AsTexts.Entities)],
    };

    public void Run(Life life = Life.Texts) => Array.ForEach(StagesOf(life), Run);

    public void Run(Action<Lifetime> stage)
    {
        stage(this);
        _index?.Dispose();
        _index = null;
    }

    private static void DeleteScope(SimilarityIndex index, string scope)
    {
        try
        {
            index.DeleteScope(scope);
        }
        catch (PartialWriteException partial)
        {
            throw partial.InnerException!;
        }
    }

    private static State Without(State state, string key) => state.RemoveAll(item => item.Key == key);

    private static State With(State state, string key, int seed) => Without(state, key).Add(new(key, Texts.Fresh(seed)));

    private void Fill()
    {
        Begin();
        Enumerable.Range(0, 8).ToList().ForEach(i => Upsert($"k{i}", i));
        Delete("k1");
        Write(state => With(With(Without(state, "k2"), "k0", 20), "batch", 21), index =>
        {
            var batch = new WriteBatch<string>();
            batch.Delete("k2");
            batch.Upsert("k0", Texts.Fresh(20));
            batch.Upsert("batch", Texts.Fresh(21));
            ((SimilarityIndex<string>)index).Write(batch);
        });
        Stream([.. Texts.Items(6, first: 30)]);
    }

    private void CompactAndCopy()
    {
        Begin();
        AddUnique("unique", 40);
        Attempt(() => _index?.Compact());
        Delete("k3");
        Copy("backup", (index, path) => index.Backup(path));
        Copy("rebuilt", (index, path) => index.Rebuild(path, TwoBands));
    }

    /// <summary>Beside writes that kill what it is copying.</summary>
    private void CompactInBackground()
    {
        Begin(autoCompact: true);
        Enumerable.Range(4, 4).Concat(Enumerable.Range(30, 5)).ToList().ForEach(i => Upsert($"k{i}", i + 100));
        Pass(Compactor.Period, _ => false);
        Upsert("k35", 135);
        _index?.Core.Writer.Compactor.WaitUntilIdle();
    }

    /// <summary>The same texts in several scopes, edits by the unique write, and items that expire in sealed and active segments.</summary>
    private void FillScopes()
    {
        Promised = Promised with { Space = ScopedForAnHour };
        Begin();
        Enumerable.Range(0, 6).ToList().ForEach(i => Offer($"{i % 2}/k{i}", i / 2));
        Pass(TimeSpan.FromMinutes(30), _ => false);
        Offer("0/k0", 10);
        Offer("1/k1", 10);
        Offer("2/k", 10);
        Offer("0/k2", 10);
        Write(state => Without(state, "2/k"), index => DeleteScope(index, "2"));

        // Of the first six, two were written again since.
        Pass(TimeSpan.FromMinutes(30), item => item.Value != Texts.Fresh(10));
        Offer("0/k4", 11);
        Copy("backup", (index, path) => index.Backup(path));
    }

    private void ExpireInBackground()
    {
        Begin(autoCompact: true);
        Offer("1/new", 1);
        Pass(TimeSpan.FromMinutes(30), item => item.Value == Texts.Fresh(10));
        Offer("1/k1", 10);
        _index?.Core.Writer.Compactor.WaitUntilIdle();
        Attempt(() => _index?.Compact());
    }

    /// <summary>For the spaces whose bucket keys are many, and come from the content.</summary>
    private void LiveBriefly(Space space)
    {
        Promised = Promised with { Space = space };
        Begin();
        Stream([.. Texts.Items(9)]);
        Delete("k1");
        AddUnique("unique", 40);
        Attempt(() => _index?.Compact());
    }

    /// <summary>The promise goes first, since what expires owes nothing to the disk.</summary>
    private void Pass(TimeSpan span, Predicate<KeyValuePair<string, string>> expires)
    {
        Promised = Promised with
        {
            Now = Promised.Now + span,
            States = [.. Promised.States.Select(state => state.RemoveAll(expires))],
            Copies = Promised.Copies.ToImmutableDictionary(copy => copy.Key, copy => (copy.Value.Items?.RemoveAll(expires), copy.Value.Done)),
        };
        _time.AdjustTime(Promised.Now - Compactor.Period);
        _time.Advance(Compactor.Period);
    }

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

    private void Begin(bool autoCompact = false)
    {
        _time = new FakeTimeProvider(Promised.Now);
        IndexOptions options = _options with { AutoCompact = autoCompact, TimeProvider = _time };
        State found = [];
        if (Attempt(() => found = [.. (_index = OpenAny(disk, options, Promised.Space)).Items()]))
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

    private void Upsert(string key, int seed) => Write(state => With(state, key, seed), index => index.Put(key, Texts.Fresh(seed)));

    private void AddUnique(string key, int seed) =>
        Write(state => With(state, key, seed), index => index.AssertIsUniqueAndAdd(key, Texts.Fresh(seed)));

    private void Delete(string key) => Write(state => Without(state, key), index => index.Delete(key));

    private void Offer(string key, int seed) => Write(
        state => state.Exists(item => item.Key != key && item.Key[0] == key[0] && item.Value == Texts.Fresh(seed)) ? state : With(state, key, seed),
        index => ((SimilarityIndex<string>)index).UpsertIfUnique(key, Texts.Fresh(seed)));

    /// <summary>A refused write may or may not be there, unless a later one is acknowledged without it.</summary>
    private void Write(Func<State, State> change, Action<SimilarityIndex> write)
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
            _index.PutMany(items);
            Promised = Promised with { States = [prefixes[^1]] };
        }
        catch (PartialWriteException partial)
        {
            Assert.IsAssignableFrom<IOException>(partial.InnerException);
            SawAnException = true;
            Promised = Promised with { States = [.. prefixes[(int)partial.Stored..]] };
        }
    }

    private void Copy(string name, Action<SimilarityIndex, string> copy)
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
    public sealed record Promise(bool Created, ImmutableList<State> States, ImmutableDictionary<string, (State? Items, bool Done)> Copies)
    {
        public Space Space { get; init; } = TwoBands;

        /// <summary>The time at which the states hold.</summary>
        public DateTimeOffset Now { get; init; } = new FakeTimeProvider().GetUtcNow();
    }
}
