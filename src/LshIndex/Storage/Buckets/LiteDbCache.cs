using System.Reflection;
using LiteDB.Engine;

namespace LshIndex.Storage;

/// <summary>
/// Empties an idle engine's page cache, as its own checkpoint does. The public way is to reopen the engine, but that leaves as many
/// bytes of large-object garbage as were read, which can double the memory of an index. It remains the way for a LiteDB with other internals.
/// </summary>
internal static class LiteDbCache
{
    private static readonly FieldInfo? Disk = typeof(LiteEngine).GetField("_disk", BindingFlags.Instance | BindingFlags.NonPublic);
    private static readonly PropertyInfo? Cache = Disk?.FieldType.GetProperty("Cache");
    private static readonly MethodInfo? Clear = Cache?.PropertyType.GetMethod("Clear", Type.EmptyTypes);

    public static bool TryEmpty(LiteEngine engine)
    {
        try
        {
            Clear?.Invoke(Cache!.GetValue(Disk!.GetValue(engine)), null);
            return Clear is not null;
        }
        catch (TargetInvocationException)
        {
            return false;
        }
    }
}
