using LshIndex.Hashing;
using LshIndex.Storage;

namespace LshIndex.Engine;

/// <summary>The codes of a segment's first frames, in the blocks that <see cref="DistanceKernel"/> reads. Thread-safe: readers take no lock.</summary>
internal sealed class CodeTable(Reduction reduction, PageCache cache) : IDisposable
{
    private const int Block = DistanceKernel.Block;

    private readonly Lock _adding = new();
    private readonly MemoryLoan _memory = new(cache);
    private float[][] _blocks = [];
    private int _count;
    private bool _isDisposed;

    public Reduction Reduction => reduction;

    public int Count => Volatile.Read(ref _count);

    /// <summary>Lanes from <see cref="Count"/> on hold nothing of use.</summary>
    public ReadOnlySpan<float> BlockOf(int ordinal) => Volatile.Read(ref _blocks)[ordinal / Block];

    /// <summary>Adds the code of the frame after the last, unless another thread has. False when the memory budget has run out.</summary>
    public bool TryAdd(int ordinal, float offset, ReadOnlySpan<float> code)
    {
        lock (_adding)
        {
            if (ordinal < _count)
            {
                return true;
            }

            (int block, int lane) = Math.DivRem(ordinal, Block);
            if (lane == 0)
            {
                int length = (code.Length + 1) * Block;
                if (_isDisposed || !_memory.TryAllocate(length, 0, out float[]? rows))
                {
                    return false;
                }

                rows.AsSpan(0, Block).Fill(float.PositiveInfinity);
                float[][] blocks = _blocks;
                Array.Resize(ref blocks, block < blocks.Length ? blocks.Length : 2 * (block + 1));
                blocks[block] = rows;
                Volatile.Write(ref _blocks, blocks);
            }

            Span<float> column = _blocks[block].AsSpan(lane);
            column[0] = offset;
            for (int i = 0; i < code.Length; i++)
            {
                column[(i + 1) * Block] = code[i];
            }

            Volatile.Write(ref _count, ordinal + 1);
            return true;
        }
    }

    /// <summary>Searches under way may go on reading it.</summary>
    public void Dispose()
    {
        lock (_adding)
        {
            _isDisposed = true;
            _memory.Dispose();
        }
    }
}
