namespace LshIndex.Hashing;

/// <summary>Names one bucket of one band. The high 32 bits of the hash must be well mixed: they are what is stored.</summary>
internal readonly record struct BucketKey(int Band, uint Fingerprint)
{
    public static BucketKey Of(int band, ulong hash) => new(band, (uint)(hash >> 32));
}
