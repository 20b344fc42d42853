using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics.X86;

namespace LshIndex.Storage;

/// <summary>Lets several reads from main memory overlap, on processors that take hints.</summary>
internal static class CacheHint
{
    /// <summary>Nothing is pinned: a hint for an object that has just moved is wasted, but harmless.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static unsafe void Load<T>(ref readonly T location)
        where T : unmanaged
    {
        if (Sse.IsSupported)
        {
            Sse.Prefetch0(Unsafe.AsPointer(in location));
        }
    }
}
