namespace LshIndex;

/// <summary>How far a long call has got. It may be reported from any thread.</summary>
/// <param name="Done">The work done so far. A streamed call counts its inputs, durable or not yet; others count in steps of their own.</param>
/// <param name="Total">All the work, when it is known.</param>
public readonly record struct IndexProgress(long Done, long? Total);
