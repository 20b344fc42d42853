using System.Runtime.InteropServices;

namespace LshIndex.Tests.Faults;

/// <summary>A file as the cache sees it, as the disk has it, and the changes in between.</summary>
internal sealed class SimulatedFile
{
    // Without bytes, a change is a truncation.
    private readonly List<(int Offset, byte[]? Bytes)> _unsynced = [];
    private readonly List<byte> _cached = [], _durable = [];

    public ReadOnlySpan<byte> Bytes => CollectionsMarshal.AsSpan(_cached);

    /// <summary>Its handles, mappings and locks.</summary>
    public int Holders { get; set; }

    public int Mappings { get; set; }

    public bool Write(int offset, byte[]? bytes)
    {
        _unsynced.Add((offset, bytes));
        Apply(_cached, offset, bytes);
        return true;
    }

    public bool Truncate(int length) => Write(length, null);

    public bool Sync()
    {
        _unsynced.ForEach(change => Apply(_durable, change.Offset, change.Bytes));
        _unsynced.Clear();
        return true;
    }

    public void DropUnsynced() => _unsynced.RemoveAll(change => change.Bytes is not null);

    public SimulatedFile AfterPowerCut(Random random)
    {
        var file = new SimulatedFile();
        file.Write(0, [.. _durable]);
        foreach ((int offset, byte[]? bytes) in _unsynced)
        {
            _ = random.Next(6) switch
            {
                0 => false,
                1 when bytes is not null => file.Write(offset, bytes[..random.Next(bytes.Length + 1)]),
                2 when bytes is not null => file.Write(offset, Garbled(bytes, random)),
                _ => file.Write(offset, bytes),
            };
        }

        file.Sync();
        return file;
    }

    private static byte[] Garbled(byte[] bytes, Random random)
    {
        byte[] garbled = [.. bytes];
        int start = random.Next(bytes.Length);
        random.NextBytes(garbled.AsSpan(start, random.Next(bytes.Length - start + 1)));
        return garbled;
    }

    private static void Apply(List<byte> file, int offset, byte[]? bytes)
    {
        int end = offset + (bytes?.Length ?? 0);
        file.AddRange(new byte[Math.Max(end - file.Count, 0)]);
        if (bytes is null)
        {
            file.RemoveRange(end, file.Count - end);
        }
        else
        {
            bytes.CopyTo(CollectionsMarshal.AsSpan(file)[offset..]);
        }
    }
}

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
            folder.Change((name, entry is SimulatedFile file ? file.AfterPowerCut(random) : ((SimulatedFolder)entry).AfterPowerCut(random)));
        }

        folder.Sync();
        return folder;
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
