using LshIndex.Hashing;

namespace LshIndex.Storage;

/// <summary>What the manifest and every segment of an index have in common.</summary>
/// <param name="Id">Random. It salts the checksums, so that a file of another index cannot pass for one of this.</param>
/// <param name="Settings">The space's settings, which storage does not look into.</param>
/// <param name="Format">The oldest format version whose readers understand the index.</param>
internal sealed record IndexIdentity(ulong Id, byte[] Settings, int Format)
{
    public static IndexIdentity New(byte[] settings, int format) => new((ulong)Random.Shared.NextInt64(), settings, format);

    public long SaltOf(long segmentNumber) => (long)Mixer.Combine(Id, (ulong)segmentNumber);
}
