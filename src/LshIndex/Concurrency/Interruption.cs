namespace LshIndex.Concurrency;

/// <summary>
/// Until disposed, names the token of the call that this thread is running. Any lookup may turn into the long work of
/// rebuilding a segment's maps, which finds the token here, so that lookups need not carry one.
/// </summary>
internal readonly ref struct Interruption
{
    [ThreadStatic]
    private static CancellationToken t_token;

    private readonly CancellationToken _outer;

    private Interruption(CancellationToken token) => (_outer, t_token) = (t_token, token);

    public static CancellationToken Token => t_token;

    public static Interruption By(CancellationToken token) => new(token);

    public void Dispose() => t_token = _outer;
}
