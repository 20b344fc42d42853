using System.Runtime.CompilerServices;

namespace LshIndex.Hashing;

/// <summary>A growable array that is cleared and reused, so that hot paths allocate nothing. Not thread-safe.</summary>
internal sealed class Buffer<T>
    where T : unmanaged
{
    private T[] _items = new T[16];

    public int Count { get; private set; }

    /// <summary>Valid until the buffer next grows.</summary>
    public Span<T> Span => _items.AsSpan(0, Count);

    public void Clear() => Count = 0;

    public void Truncate(int count) => Count = count;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(T item)
    {
        if (Count == _items.Length)
        {
            Grow(1);
        }

        _items[Count++] = item;
    }

    public void Add(ReadOnlySpan<T> items) => items.CopyTo(Extend(items.Length));

    /// <summary>Appends <paramref name="count"/> items of unspecified value and returns them.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<T> Extend(int count)
    {
        if (count > _items.Length - Count)
        {
            Grow(count);
        }

        Count += count;
        return _items.AsSpan(Count - count, count);
    }

    /// <summary>Replaces the contents with <paramref name="count"/> items of unspecified value and returns them.</summary>
    public Span<T> Reset(int count)
    {
        Count = 0;
        return Extend(count);
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private void Grow(int extra)
    {
        T[] grown = GC.AllocateUninitializedArray<T>(Math.Max(checked(Count + extra), (int)Math.Min(2L * _items.Length, Array.MaxLength)));
        Span.CopyTo(grown);
        _items = grown;
    }
}
