namespace LshIndex.Benchmarks.Micro;

/// <summary>Hands out inputs in turn, since the CPU would learn the branches of a single one.</summary>
internal sealed class Cycle<T>(IEnumerable<T> inputs)
{
    private readonly T[] _inputs = [.. inputs];
    private int _last = -1;

    public T Next() => _inputs[_last = _last + 1 == _inputs.Length ? 0 : _last + 1];
}
