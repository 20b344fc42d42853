using System.IO.Hashing;

namespace LshIndex.Tests.Faults;

/// <summary>A file as the cache sees it, as the disk has it, and the changes in between.</summary>
internal sealed class SimulatedFile
{
    // Without bytes, a change is a truncation.
    private readonly List<(int Offset, byte[]? Bytes)> _unsynced;
    private readonly FileContent _durable;

    public SimulatedFile()
        : this(new(), new(), [])
    {
    }

    private SimulatedFile(FileContent cached, FileContent durable, List<(int, byte[]?)> unsynced) =>
        (Cached, _durable, _unsynced) = (cached, durable, unsynced);

    public FileContent Cached { get; }

    /// <summary>Its handles, mappings and locks.</summary>
    public int Holders { get; set; }

    public int Mappings { get; set; }

    public bool Write(int offset, byte[]? bytes)
    {
        _unsynced.Add((offset, bytes));
        Apply(Cached, offset, bytes);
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

    public SimulatedFile Fork() => new(new(Cached), new(_durable), [.. _unsynced]);

    public SimulatedFile AfterPowerCut(Random random)
    {
        var left = new FileContent(_durable);
        foreach ((int offset, byte[]? bytes) in _unsynced)
        {
            if (random.Next(6) is > 0 and int fate)
            {
                Apply(left, offset, fate switch
                {
                    1 when bytes is not null => bytes[..random.Next(bytes.Length + 1)],
                    2 when bytes is not null => Garbled(bytes, random),
                    _ => bytes,
                });
            }
        }

        return new(left, new(left), []);
    }

    public void Describe(XxHash128 hash)
    {
        Cached.Describe(hash);
        if (!_durable.IsSameAs(Cached))
        {
            hash.Add("on the disk");
            _durable.Describe(hash);
        }

        foreach ((int offset, byte[]? bytes) in _unsynced)
        {
            hash.Add($"{(bytes is null ? "cut" : "written")} at {offset}");
            hash.Add(bytes ?? []);
        }
    }

    private static byte[] Garbled(byte[] bytes, Random random)
    {
        byte[] garbled = [.. bytes];
        int start = random.Next(bytes.Length);
        random.NextBytes(garbled.AsSpan(start, random.Next(bytes.Length - start + 1)));
        return garbled;
    }

    private static void Apply(FileContent content, int offset, byte[]? bytes)
    {
        if (bytes is null)
        {
            content.SetLength(offset);
        }
        else
        {
            content.Write(offset, bytes);
        }
    }
}
