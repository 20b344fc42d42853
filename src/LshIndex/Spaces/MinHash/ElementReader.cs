using LshIndex.Hashing;

namespace LshIndex.Spaces.MinHash;

/// <summary>Turns an item's content into the 64-bit hashes of its elements, a block at a time, so that a huge item needs no huge array.</summary>
internal abstract class ElementReader
{
    /// <summary>Scratch memory past this many entries is let go after use instead of being kept for the next item.</summary>
    public const int LargestKeptScratch = 1 << 20;

    /// <summary>Short enough that a hopeless comparison ends early, long enough that a block's set-up does not show.</summary>
    public const int BlockLength = 256;

    /// <summary>No more elements than this are left to read.</summary>
    public abstract int MostLeft { get; }

    /// <summary>The same buffer emptied, or a new one in place of a huge one.</summary>
    public static Buffer<T> Recycle<T>(Buffer<T> scratch)
        where T : unmanaged
    {
        bool isHuge = scratch.Count > LargestKeptScratch;
        scratch.Clear();
        return isHuge ? new() : scratch;
    }

    public abstract void Open(ReadOnlySpan<byte> content);

    /// <summary>The next hashes, repeats included, valid until the next call. Empty at the end.</summary>
    public abstract ReadOnlySpan<ulong> Read();

    /// <summary>Ends the reading of an item.</summary>
    public abstract void Close();
}
