namespace LshIndex.Orleans.Tests.Support;

/// <summary>Lets a test watch, delay or lose the grain calls that it makes.</summary>
internal sealed class CallFaults : IOutgoingGrainCallFilter
{
    private static readonly AsyncLocal<Func<IOutgoingGrainCallContext, Task>> Current = new();

    public static async Task<TResult> During<TResult>(Func<IOutgoingGrainCallContext, Task> instead, Func<Task<TResult>> work)
    {
        Current.Value = instead;
        return await work();
    }

    public Task Invoke(IOutgoingGrainCallContext context) =>
        Current.Value is { } instead && context.InterfaceMethod?.DeclaringType.Name is "IShardGrain" or "ISweepGrain"
            ? instead(context)
            : context.Invoke();
}
