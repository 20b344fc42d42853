using System.IO.Hashing;
using LshIndex.Hashing;
using LshIndex.Spaces;

namespace LshIndex.Engine;

/// <summary>
/// The scope of the item in hand, and what it does to bucket keys, which is part of the file format. In an index without
/// scopes it holds every key and changes nothing. Reused by one thread at a time.
/// </summary>
internal sealed class HeldScope(Scheme scheme)
{
    // The scope and the separator.
    private readonly Buffer<byte> _prefix = new();

    public ulong Hash { get; private set; }

    /// <summary>The bucket that lists all of the scope's items, in the band after the space's own.</summary>
    public BucketKey Roster => BucketKey.Of(scheme.Bands, Hash);

    /// <summary>Refuses a key without a scope, where one is needed.</summary>
    public void EnterScopeOf(ReadOnlySpan<byte> key)
    {
        if (scheme.Scopes is KeyScopes scopes)
        {
            _prefix.Clear();
            _prefix.Add(scopes.PrefixOf(key));
            Hash = XxHash3.HashToUInt64(_prefix.Span);
        }
    }

    /// <summary>Enters the scope that a caller names. An index with scopes needs one, and another takes none.</summary>
    public void Enter(string? name)
    {
        if (scheme.Scopes is KeyScopes scopes)
        {
            scopes.Check(name ?? throw new ArgumentException("The index is divided into scopes. Name the one to search."));
            _prefix.Clear();
            Wtf8.Encode(name + scopes.Separator, _prefix);
            Hash = XxHash3.HashToUInt64(_prefix.Span);
        }
        else if (name is not null)
        {
            throw new ArgumentException($"There is no scope '{name}': the index was created without a {KeyScopes.Setting}.");
        }
    }

    public bool Holds(ReadOnlySpan<byte> key) => key.StartsWith(_prefix.Span);

    /// <summary>Moves buckets, as the space names them, to where no other scope looks. Distinct ones stay distinct.</summary>
    public Span<BucketKey> Mix(Span<BucketKey> keys)
    {
        foreach (ref BucketKey key in scheme.Scopes is null ? [] : keys)
        {
            key = key with { Fingerprint = key.Fingerprint ^ (uint)(Mixer.Combine(Hash, (ulong)key.Band) >> 32) };
        }

        return keys;
    }

    /// <summary>Appends every bucket in which the sketcher's item is stored under this scope.</summary>
    public void AddStoredKeys(Sketcher sketcher, Buffer<BucketKey> keys)
    {
        int first = keys.Count;
        if (!sketcher.Signature.IsEmpty)
        {
            sketcher.AddBucketKeys(keys);
        }

        if (scheme.Scopes is not null)
        {
            Mix(keys.Span[first..]);
            keys.Add(Roster);
        }
    }
}
