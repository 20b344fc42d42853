using System.Collections.Concurrent;
using LshIndex.Engine;
using LshIndex.Hosting;
using LshIndex.Orleans.Messages;
using LshIndex.Orleans.Shards;
using LshIndex.Spaces;
using LshIndex.Storage;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;

namespace LshIndex.Orleans.Silos;

/// <summary>
/// A silo's shards of one index, and their folder. They take calls only once all shards of the index are known to have
/// been made, and the folder records that, so a shard that is missing later is known to be lost. Thread-safe.
/// </summary>
internal sealed class HeldShards(string name, Space space, ShardOptions options, IServiceProvider services) : IDisposable
{
    private const string StartedMarker = "shards.started";

    private readonly Lock _changing = new();
    private readonly ConcurrentDictionary<int, Shard> _open = [];
    private readonly int[] _held = [.. options.HeldShards.Distinct().Order()];
    private readonly IndexFolder _folder = new(
        DiskFileSystem.Instance, Path.Combine(services.GetService<IHostEnvironment>()?.ContentRootPath ?? "", options.Path));

    private volatile bool _hasStarted, _isAdmitted;
    private bool _isClosed;

    public string Name => name;

    public ILogger Logger { get; } = services.GetRequiredService<ILoggerFactory>().CreateLogger("LshIndex");

    /// <summary>Opens the shards that have a folder.</summary>
    public void Open()
    {
        lock (_changing)
        {
            string[] names = _held.Length > 0 && _folder.Files.FolderExists(_folder.Path)
                ? _folder.Files.List(_folder.Path)
                : [];
            if (Array.Find(names, IsOfAnotherCount) is string stray)
            {
                throw new IndexMismatchException(
                    $"The folder '{_folder.Path}' holds '{stray}', but the index is set to have {options.ShardCount} shards. "
                    + "To change their number, use 'lshindex split'.");
            }

            foreach (int number in _held.Where(number => SimilarityIndex.Exists(PathOf(number))))
            {
                Add(number, indexOptions => SimilarityIndex.OpenOrCreate(PathOf(number), space, indexOptions));
            }

            _hasStarted = names.Contains(StartedMarker);
            if (_open.Values.Any(shard => shard.Core.Snapshots.Current.Positions > 0))
            {
                MarkStarted();
            }
        }
    }

    public Holding Describe()
    {
        lock (_changing)
        {
            Shard? any = _open.Values.FirstOrDefault();
            byte[] settings = _hasStarted ? [] : (any?.Core.Scheme ?? space.Scheme).Settings.ToBytes();
            int[] missing = [.. _held.Except(_open.Keys)];
            return new Holding(
                options.ShardCount, _held, missing, _hasStarted, options.CreateIfNew, _isAdmitted, settings, any?.Settings);
        }
    }

    public void Admit() => _isAdmitted = true;

    /// <summary>Makes the missing shards of a new index, with the settings that all silos use.</summary>
    public void Create(byte[] settings)
    {
        lock (_changing)
        {
            ObjectDisposedException.ThrowIf(_isClosed, this);
            Scheme agreed = SchemeCatalog.Create(SpaceSettings.FromBytes(settings));
            foreach (int number in _hasStarted || !options.CreateIfNew ? [] : _held.Except(_open.Keys).ToArray())
            {
                SchemeBinding.ThrowIfDifferent(_folder, agreed, space.Scheme.AsMeantFor(agreed), "on this silo");
                Add(number, indexOptions => SimilarityIndex.Create(PathOf(number), Space.Of(agreed), indexOptions));
            }
        }
    }

    public void MarkStarted()
    {
        lock (_changing)
        {
            // A folder without shards may be the mount point of a missing disk.
            if (!_hasStarted && !_open.IsEmpty)
            {
                using IFile marker = _folder.Files.Create(_folder.PathOf(StartedMarker));
                marker.Sync();
                _folder.Files.SyncFolder(_folder.Path);
            }

            _hasStarted = true;
        }
    }

    /// <summary>Null for a shard that this silo is not set to hold.</summary>
    public Shard? Serving(ShardId id) =>
        id.Count != options.ShardCount || !_isAdmitted || !_held.Contains(id.Number) ? null
        : _hasStarted && _open.TryGetValue(id.Number, out Shard? shard) ? shard
        : throw new IndexException(WhyNotServing(id.Number));

    public string WhyNotServing(int number)
    {
        string path = PathOf(number);
        if (_hasStarted)
        {
            return $"Its folder '{path}' is missing, and no empty one is made in its place. Restore it, and restart its silo.";
        }

        return options.CreateIfNew || _open.ContainsKey(number)
            ? "The index is new, and waits until every shard has a silo and a folder."
            : $"There is no folder '{path}'. Correct the path, or set {nameof(ShardOptions.CreateIfNew)} if the index is new.";
    }

    public void Dispose()
    {
        lock (_changing)
        {
            foreach (Shard shard in _isClosed ? [] : _open.Values)
            {
                shard.Dispose();
                new IndexLog(Logger, shard.Index.Path).Closed();
            }

            _isClosed = true;
        }
    }

    private bool IsOfAnotherCount(string entry) => ShardLayout.Parse(entry)?.Shards is int count && count != options.ShardCount;

    private string PathOf(int number) => _folder.PathOf(ShardLayout.NameOf(number, options.ShardCount));

    private void Add(int number, Func<IndexOptions, SimilarityIndex> open)
    {
        var log = new IndexLog(Logger, PathOf(number));
        IndexOptions given = options.Index;
        SimilarityIndex index = open(given with
        {
            MemoryBudget = Math.Max(given.MemoryBudget / _held.Length, 1 << 20),
            OnEvent = log.Report + given.OnEvent,
            TimeProvider = given.TimeProvider == TimeProvider.System
                ? services.GetService<TimeProvider>() ?? given.TimeProvider
                : given.TimeProvider,
        });
        Shard shard = _open[number] = new Shard(new ShardId(name, number, options.ShardCount), index);
        shard.ThrowIfKeysBelongElsewhere();
        if (_open.Values.FirstOrDefault(other => other.Settings != shard.Settings) is Shard differing)
        {
            throw new IndexMismatchException(
                $"'{index.Path}' has other settings, or another learned model, than '{differing.Index.Path}'. {Shard.MustBeAlike}");
        }

        log.Opened(index);
    }
}
