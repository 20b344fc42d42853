using System.Numerics;

namespace LshIndex.Storage;

/// <summary>The frames of a segment that a merge keeps, and the ordinal that each gets. Takes a bit and a half a frame.</summary>
internal sealed class Survivors
{
    private readonly ulong[] _bits;
    private readonly int[] _before;
    private readonly int _frames;

    /// <param name="frames">The frames in the segment.</param>
    /// <param name="first">The new ordinal of the first survivor.</param>
    /// <param name="keeps">Asked once about each frame, in order.</param>
    public Survivors(int frames, int first, Func<int, bool> keeps)
    {
        _frames = frames;
        _bits = new ulong[(frames >> 6) + 1];
        _before = new int[_bits.Length];
        for (int ordinal = 0; ordinal < frames; ordinal++)
        {
            if ((ordinal & 63) == 0)
            {
                _before[ordinal >> 6] = first + Count;
            }

            if (keeps(ordinal))
            {
                _bits[ordinal >> 6] |= 1UL << ordinal;
                Count++;
            }
        }
    }

    public int Count { get; }

    public double Share => (double)Count / Math.Max(_frames, 1);

    /// <summary>-1 for a frame that is dropped, or that came after the survivors were chosen.</summary>
    public int NewOrdinal(int ordinal) =>
        ordinal < _frames && ((_bits[ordinal >> 6] >> ordinal) & 1) != 0
            ? _before[ordinal >> 6] + BitOperations.PopCount(_bits[ordinal >> 6] & ((1UL << ordinal) - 1))
            : -1;
}
