using System.Runtime.InteropServices;

namespace LshIndex.Storage;

/// <summary>
/// Allocates tables that are read at random. Linux is asked to back a large one with huge pages, without which finding an
/// entry's page takes longer than reading the entry.
/// </summary>
internal static partial class HugePages
{
    private const int PageSize = 2 << 20;
    private const int AdviseHugePages = 14;

    /// <summary>A new array of default values.</summary>
    public static T[] Allocate<T>(int length)
        where T : unmanaged => Advised(new T[length]);

    /// <summary>A new array that takes memory only where it is written.</summary>
    public static T[] AllocateUninitialized<T>(int length)
        where T : unmanaged => Advised(GC.AllocateUninitializedArray<T>(length));

    // The advice is only a hint, so its failure, or a later move of the array, does no harm.
    private static unsafe T[] Advised<T>(T[] items)
        where T : unmanaged
    {
        if (OperatingSystem.IsLinux() && (long)items.Length * sizeof(T) >= PageSize)
        {
            fixed (T* first = items)
            {
                nuint start = ((nuint)first + PageSize - 1) / PageSize * PageSize;
                nuint end = (nuint)(first + items.Length) / PageSize * PageSize;
                _ = end > start ? Advise(start, end - start, AdviseHugePages) : 0;
            }
        }

        return items;
    }

    [LibraryImport("libc", EntryPoint = "madvise")]
    private static partial int Advise(nuint start, nuint length, int advice);
}
