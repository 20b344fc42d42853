using System.Diagnostics.CodeAnalysis;
using System.Reflection;
using System.Runtime.CompilerServices;
using LiteDB.Engine;

namespace LshIndex.Storage;

/// <summary>
/// Begins an engine's transactions in LiteDB's place. The finalizer of one that an exception has interrupted, even in
/// its constructor, throws and so ends the process. A transaction holds nothing but memory, so here its finalizer is
/// turned off before it is constructed. The types are named in full so that trimming keeps their members.
/// </summary>
internal sealed class LiteDbTransactions
{
    private const BindingFlags Any = BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic;

    [DynamicallyAccessedMembers(
        DynamicallyAccessedMemberTypes.PublicConstructors | DynamicallyAccessedMemberTypes.NonPublicConstructors)]
    private static readonly Type? Transaction = Type.GetType("LiteDB.Engine.TransactionService, LiteDB");

    private static readonly ConstructorInfo? Construct = Transaction?.GetConstructors(Any) is [var only] ? only : null;
    private static readonly FieldInfo? Monitor = typeof(LiteEngine).GetField("_monitor", Any);
    private static readonly FieldInfo? Slot = Type.GetType("LiteDB.Engine.TransactionMonitor, LiteDB")?.GetField("_slot", Any);
    private static readonly MethodInfo? TakePages =
        Type.GetType("LiteDB.Engine.TransactionMonitor, LiteDB")?.GetMethod("GetInitialSize", Any);
    private static readonly MethodInfo? Enter =
        Type.GetType("LiteDB.Engine.LockService, LiteDB")?.GetMethod("EnterTransaction", Any);

    // The constructor's first arguments.
    private static readonly FieldInfo?[] Services =
    [
        typeof(LiteEngine).GetField("_header", Any), typeof(LiteEngine).GetField("_locker", Any),
        typeof(LiteEngine).GetField("_disk", Any), typeof(LiteEngine).GetField("_walIndex", Any),
    ];

    private static readonly bool AreKnown = Monitor is not null && Slot is not null && TakePages is not null && Enter is not null
        && Construct?.GetParameters().Select(parameter => parameter.ParameterType) is { } types
        && types.SequenceEqual([.. Services.Select(service => service?.FieldType), typeof(int), Monitor.FieldType, typeof(bool)]);

    private readonly LiteEngine _engine;
    private readonly object _monitor, _slot;
    private readonly MethodInfo _fillSlot;

    private LiteDbTransactions(LiteEngine engine)
    {
        _engine = engine;
        _monitor = Monitor!.GetValue(engine)!;
        _slot = Slot!.GetValue(_monitor)!;
        MethodInfo setValue = typeof(ThreadLocal<>).GetProperty(nameof(ThreadLocal<>.Value))!.SetMethod!;
        _fillSlot = (MethodInfo)_slot.GetType().GetMemberWithSameMetadataDefinitionAs(setValue);
    }

    /// <summary>Null for a LiteDB with other internals.</summary>
    public static LiteDbTransactions? TryFor(LiteEngine engine) => AreKnown ? new(engine) : null;

    /// <summary>The engine uses it for all that this thread asks, until a commit.</summary>
    [SuppressMessage("Usage", "CA1816", Justification = "The finalizer is LiteDB's.")]
    public void Begin()
    {
        object transaction = RuntimeHelpers.GetUninitializedObject(Transaction!);
        GC.SuppressFinalize(transaction);
        object? locker = Service(1);
        Call(Construct!, transaction, Service(0), locker, Service(2), Service(3), Call(TakePages!, _monitor), _monitor, false);
        Call(Enter!, locker);
        Call(_fillSlot, _slot, transaction);
    }

    private static object? Call(MethodBase method, object? target, params object?[] arguments) =>
        method.Invoke(target, BindingFlags.DoNotWrapExceptions, null, arguments, null);

    private object? Service(int number) => Services[number]!.GetValue(_engine);
}
