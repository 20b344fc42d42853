using System.Runtime.InteropServices;
using LshIndex.Hashing;
using LshIndex.Storage;

namespace LshIndex.Engine;

/// <summary>The codes of a segment's first frames, in the blocks that <see cref="DistanceKernel"/> reads. Thread-safe: readers take no lock.</summary>
internal sealed class CodeTable(ReductionFit fit, PageCache cache) : IDisposable
{
    private const int Block = DistanceKernel.Block;

    private readonly Lock _adding = new();
    private readonly MemoryLoan _memory = new(cache);
    private short[][] _blocks = [];
    private int _count;
    private bool _isDisposed;

    public ReductionFit Fit => fit;

    public int Count => Volatile.Read(ref _count);

    /// <summary>Lanes from <see cref="Count"/> on hold nothing of use.</summary>
    public ReadOnlySpan<short> BlockOf(int ordinal) => Volatile.Read(ref _blocks)[ordinal / Block].AsSpan(0, fit.Grid.Rows * Block);

    /// <summary>The fine codes of the same block, one after another.</summary>
    public Span<byte> FineBlockOf(int ordinal) =>
        MemoryMarshal.AsBytes(Volatile.Read(ref _blocks)[ordinal / Block].AsSpan(fit.Grid.Rows * Block));

    /// <summary>Adds the code of the frame after the last, unless another thread has. False when the memory budget has run out.</summary>
    public bool TryAdd(int ordinal, PointCode code)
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
                int length = (code.Scanned.Length + (code.Fine.Length / sizeof(short))) * Block;
                if (_isDisposed || !_memory.TryAllocate(length, 0, out short[]? rows))
                {
                    return false;
                }

                short[][] blocks = _blocks;
                Array.Resize(ref blocks, block < blocks.Length ? blocks.Length : 2 * (block + 1));
                blocks[block] = rows;
                Volatile.Write(ref _blocks, blocks);
            }

            CodeGrid.WriteStored(code.Scanned, lane, _blocks[block]);
            code.Fine.CopyTo(FineBlockOf(ordinal)[(lane * code.Fine.Length)..]);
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
