using LshIndex.Hashing;

namespace LshIndex.Spaces;

/// <summary>A sketcher whose score is never above the Jaccard similarity of two sets of hashes.</summary>
internal interface ISetSketcher
{
    /// <summary>Replaces the buffer's contents with the well-mixed hashes of an item's set, each once. False if it has none.</summary>
    bool TryReadElements(ReadOnlySpan<byte> content, Buffer<ulong> distinct);
}
