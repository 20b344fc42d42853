using LshIndex.Hashing;

namespace LshIndex.Storage;

/// <summary>What the manifest and every segment of an index have in common.</summary>
/// <param name="Id">Random. It salts the checksums, so that a file of another index cannot pass for one of this.</param>
/// <param name="Settings">The space's settings, which storage does not look into.</param>
internal sealed record IndexIdentity(ulong Id, byte[] Settings)
{
    public static IndexIdentity New(byte[] settings) => new((ulong)Random.Shared.NextInt64(), settings);

    public long SaltOf(long segmentNumber) => (long)Mixer.Combine(Id, (ulong)segmentNumber);
}
