using System.IO.Hashing;
using System.Runtime.CompilerServices;
using LshIndex.Hashing;

namespace LshIndex.Storage;

/// <summary>
/// One lookup in one table of a segment's maps. Table 0 is the key directory and table n + 1 is band n;
/// each maps 32-bit fingerprints to the ordinals of frames.
/// </summary>
internal readonly struct BucketProbe(int table, uint fingerprint)
{
    public const int KeyTable = 0;

    public int Table { get; } = table;

    public int Band => Table - 1;

    public uint Fingerprint { get; } = fingerprint;

    /// <summary>The bits that the fingerprint sets in its word of a filter.</summary>
    public ulong Mask { get; } = MaskOf(fingerprint);

    public static int TableOf(int band) => band + 1;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static BucketProbe Of(BucketKey key) => new(TableOf(key.Band), key.Fingerprint);

    public static uint FingerprintOf(ReadOnlySpan<byte> key) => (uint)(XxHash3.HashToUInt64(key) >> 32);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ulong MaskOf(uint fingerprint)
    {
        ulong bits = fingerprint * Mixer.Golden;
        return (1UL << (int)(bits >> 58)) | (1UL << (int)(bits >> 52)) | (1UL << (int)(bits >> 46)) | (1UL << (int)(bits >> 40)) | (1UL << (int)(bits >> 34));
    }
}
