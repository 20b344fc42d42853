using System.IO.Hashing;

namespace LshIndex.Tests.Faults;

/// <summary>A folder's entries, each a file or a folder. Unsynced changes reach the disk in any order; a rename is one change.</summary>
internal sealed class SimulatedFolder
{
    private readonly List<(string Name, object? Entry)[]> _unsynced = [];
    private Dictionary<string, object> _durable = [];

    public Dictionary<string, object> Entries { get; } = [];

    /// <summary>A null entry removes the name.</summary>
    public bool Change(params (string Name, object? Entry)[] change)
    {
        _unsynced.Add(change);
        Apply(Entries, change);
        return true;
    }

    public bool Sync()
    {
        _durable = new(Entries);
        _unsynced.Clear();
        return true;
    }

    /// <summary>Makes one name durable, or its absence.</summary>
    public void Sync(string name)
    {
        Apply(_durable, [(name, Entries.GetValueOrDefault(name))]);
        _unsynced.RemoveAll(change => change.Any(part => part.Name == name));
    }

    public SimulatedFolder AfterPowerCut(Random random)
    {
        Dictionary<string, object> entries = new(_durable);
        _unsynced.Where(_ => random.Next(2) == 0).ToList().ForEach(change => Apply(entries, change));
        var folder = new SimulatedFolder();
        foreach ((string name, object entry) in entries)
        {
            folder.Entries[name] = entry is SimulatedFile file ? file.AfterPowerCut(random) : ((SimulatedFolder)entry).AfterPowerCut(random);
        }

        folder.Sync();
        return folder;
    }

    /// <param name="forks">The entries copied so far, since one may be known under several names.</param>
    public SimulatedFolder Fork(Dictionary<object, object> forks)
    {
        var fork = new SimulatedFolder { _durable = _durable.ToDictionary(entry => entry.Key, entry => ForkOf(entry.Value)) };
        Apply(fork.Entries, [.. Entries.Select(entry => (entry.Key, ForkOf(entry.Value)))]);
        fork._unsynced.AddRange(_unsynced.Select(change => change.Select(part => (part.Name, ForkOf(part.Entry))).ToArray()));
        return fork;

        object? ForkOf(object? entry) => entry is null
            ? null
            : forks.GetValueOrDefault(entry) ?? (forks[entry] = entry is SimulatedFile file ? file.Fork() : ((SimulatedFolder)entry).Fork(forks));
    }

    /// <summary>All that a program could find at a path below this folder, now or after a power cut.</summary>
    public void Describe(XxHash128 hash, string[] path)
    {
        Dictionary<object, int> seen = [];
        DescribeAll("now", Entries.OrderBy(entry => entry.Key, StringComparer.Ordinal).Select(entry => (entry.Key, entry.Value)));
        DescribeAll("on the disk", _durable.OrderBy(entry => entry.Key, StringComparer.Ordinal).Select(entry => (entry.Key, entry.Value)));
        _unsynced.ForEach(change => DescribeAll("unsynced", change));

        void DescribeAll(string state, IEnumerable<(string Name, object? Entry)> entries)
        {
            foreach ((int place, (string name, object? entry)) in entries.Where(entry => path is [] || entry.Name == path[0]).Index())
            {
                bool isNew = entry is not null && seen.TryAdd(entry, seen.Count);
                hash.Add($"{state} {place} {name} {(entry is null ? -1 : seen[entry])}");
                if (isNew)
                {
                    (entry as SimulatedFile)?.Describe(hash);
                    (entry as SimulatedFolder)?.Describe(hash, path is [] ? path : path[1..]);
                }
            }
        }
    }

    private static void Apply(Dictionary<string, object> entries, (string Name, object? Entry)[] change)
    {
        foreach ((string name, object? entry) in change)
        {
            entries.Remove(name);
            if (entry is not null)
            {
                entries[name] = entry;
            }
        }
    }
}
