using System.Globalization;
using System.IO.Hashing;
using LshIndex.Spaces;

namespace LshIndex.Engine;

/// <summary>Which shard an item lives on, and what the shards' folders are called. Both are part of the format.</summary>
internal static class ShardLayout
{
    public const int MostShards = 256;

    // The key table hashes keys without a seed, and a shard's keys must spread over all of that table.
    private const long Seed = 0x7368617264;

    /// <summary>By the scope if the key has one, and else by the whole key.</summary>
    public static int ShardOf(Scheme scheme, ReadOnlySpan<byte> key, int shards)
    {
        ReadOnlySpan<byte> deciding = scheme.Scopes is KeyScopes scopes && scopes.HasScope(key) ? scopes.PrefixOf(key) : key;
        return (int)Math.BigMul(XxHash3.HashToUInt64(deciding, Seed), (ulong)shards, out _);
    }

    public static string NameOf(int shard, int shards) =>
        string.Create(CultureInfo.InvariantCulture, $"shard-{shard:D3}-of-{shards:D3}");

    /// <summary>Null for a name that is no shard's.</summary>
    public static (int Shard, int Shards)? Parse(string name) =>
        name.Split('-') is ["shard", string first, "of", string second]
        && int.TryParse(first, NumberStyles.None, CultureInfo.InvariantCulture, out int shard)
        && int.TryParse(second, NumberStyles.None, CultureInfo.InvariantCulture, out int shards)
        && shard < shards && shards <= MostShards && name == NameOf(shard, shards)
            ? (shard, shards)
            : null;

    public static void CheckCount(int shards, string parameter)
    {
        if (shards is < 1 or > MostShards)
        {
            throw new ArgumentOutOfRangeException(
                parameter, $"The number of shards must be from 1 to {MostShards}, not {shards}.");
        }
    }
}
