using System.Runtime.CompilerServices;

namespace LshIndex.Hashing;

/// <summary>Integer hashing. The results are part of the file format.</summary>
internal static class Mixer
{
    /// <summary>2^64 divided by the golden ratio: an odd constant with well-spread bits.</summary>
    public const ulong Golden = 0x9E3779B97F4A7C15;

    /// <summary>A bijection in which every input bit affects every output bit (the SplitMix64 finalizer).</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ulong Mix(ulong value)
    {
        value = (value ^ (value >> 30)) * 0xBF58476D1CE4E5B9;
        value = (value ^ (value >> 27)) * 0x94D049BB133111EB;
        return value ^ (value >> 31);
    }

    /// <summary>Folds one more value into a running hash.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ulong Combine(ulong hash, ulong value) => Mix((hash + Golden) ^ value);
}
