using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;
using LshIndex.Storage;

namespace LshIndex.Engine;

/// <summary>
/// The part of an index's memory budget that one structure has borrowed from the page cache. One thread at a time.
/// </summary>
internal sealed class MemoryLoan(PageCache cache) : IDisposable
{
    private long _bytes;

    /// <summary>Counts so many more bytes, if the budget has room.</summary>
    public bool TryBorrow(long bytes)
    {
        bool isGranted = cache.TryLend(bytes);
        _bytes += isGranted ? bytes : 0;
        return isGranted;
    }

    /// <summary>An empty array to take the place of one of <paramref name="replacedLength"/>, if the budget has room.</summary>
    public bool TryAllocate<T>(long length, int replacedLength, [NotNullWhen(true)] out T[]? items)
        where T : unmanaged
    {
        bool hasRoom = length <= Array.MaxLength && TryBorrow((length - replacedLength) * Unsafe.SizeOf<T>());
        items = hasRoom ? HugePages.Allocate<T>((int)length) : null;
        return items is not null;
    }

    /// <summary>Makes an array at least so long. Other threads may go on reading it meanwhile.</summary>
    public bool TryGrow<T>(ref T[] items, long length)
        where T : unmanaged
    {
        if (length <= items.Length)
        {
            return true;
        }

        if (!TryAllocate(Math.Max(length, items.Length * 3L / 2) + 16, items.Length, out T[]? grown))
        {
            return false;
        }

        items.CopyTo(grown, 0);
        Volatile.Write(ref items, grown);
        return true;
    }

    public void Dispose() => cache.TakeBack(Interlocked.Exchange(ref _bytes, 0));
}
