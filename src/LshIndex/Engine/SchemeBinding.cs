using LshIndex.Hashing;
using LshIndex.Spaces;
using LshIndex.Storage;

namespace LshIndex.Engine;

/// <summary>Joins a space to storage: restores it from stored settings, checks it against the caller's, and derives bucket keys from frames.</summary>
internal sealed class SchemeBinding(Scheme scheme) : IBucketKeySource
{
    /// <summary>The space's own, and one for the rosters of scopes.</summary>
    public int Bands => scheme.Bands + (scheme.Scopes is null ? 0 : 1);

    public static IndexIdentity NewIdentity(Scheme scheme) =>
        IndexIdentity.New(scheme.Settings.ToBytes(), FirstFormat.Holds(scheme.Settings) ? 1 : 2);

    public static Scheme Restore(IndexFolder folder, IndexIdentity identity)
    {
        try
        {
            return SchemeCatalog.Create(SpaceSettings.FromBytes(identity.Settings));
        }
        catch (ArgumentException error)
        {
            throw new IndexVersionException($"The index '{folder.Path}' has settings that this release of LshIndex does not know. Upgrade LshIndex. {error.Message}", error);
        }
    }

    /// <param name="folder">The index.</param>
    /// <param name="stored">Its scheme.</param>
    /// <param name="other">The scheme that it must equal.</param>
    /// <param name="whose">Where that one comes from, as in "requested".</param>
    public static void ThrowIfDifferent(IndexFolder folder, Scheme stored, Scheme other, string whose)
    {
        string[] differences = [.. stored.Settings.Differences(other.Settings).Select(setting => $"{setting.Name} is {setting.Mine} (stored), not {setting.Theirs} ({whose})")];
        if (differences.Length > 0)
        {
            throw new IndexMismatchException($"The index '{folder.Path}' has other settings: {string.Join("; ", differences)}. Use its own settings, or rebuild it.");
        }
    }

    public static void ThrowIfOtherItems(IndexFolder folder, Scheme stored, Type? itemType)
    {
        if (itemType is not null && itemType != stored.ItemType)
        {
            throw new IndexMismatchException($"The index '{folder.Path}' is a {stored.Name} index: its items are {NameOf(stored.ItemType)}, not {NameOf(itemType)}.");
        }

        static string NameOf(Type type) => type.IsGenericType ? $"{type.Name.Split('`')[0]}<{string.Join(", ", type.GenericTypeArguments.Select(NameOf))}>" : type.Name;
    }

    public static StorageContext ContextFor(IndexFolder folder, IndexIdentity identity, Scheme scheme, IndexOptions options, WriteAccess? access) =>
        new(folder, identity, new SchemeBinding(scheme), new PageCache(options.MemoryBudget), new EventSink(options.OnEvent), access)
        {
            HasLongSegments = options.IsTemporary,
        };

    /// <summary>Fills <paramref name="keys"/> with the buckets of a stored frame. The sketcher's held item is lost.</summary>
    public static void ReadBucketKeys(
        Scheme scheme, Frame frame, Sketcher sketcher, HeldScope scope, Buffer<byte> scratch, Buffer<BucketKey> keys)
    {
        keys.Clear();
        if (frame.Head.Kind == FrameKind.Upsert)
        {
            bool needsContent = scheme.BucketKeysNeedContent && !frame.Head.Signature.IsEmpty;
            sketcher.Load(frame.Head.Signature, needsContent ? frame.Content(scratch) : []);
            scope.EnterScopeOf(frame.Head.Key);
            scope.AddStoredKeys(sketcher, keys);
        }
    }

    public BucketKeyReader CreateReader()
    {
        Sketcher sketcher = scheme.CreateSketcher();
        (var scope, var scratch) = (new HeldScope(scheme), new Buffer<byte>());
        return (frame, keys) => ReadBucketKeys(scheme, frame, sketcher, scope, scratch, keys);
    }
}
