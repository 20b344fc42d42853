namespace LshIndex.Spaces;

/// <summary>
/// A scheme that can be fitted to a sample. What it learns is its setting <see cref="SpaceSettings.ModelName"/>.
/// </summary>
internal interface ILearner<T>
{
    /// <summary>
    /// The same scheme with a new model. Throws <see cref="ArgumentException"/> for an empty sample or an invalid item.
    /// </summary>
    Scheme<T> Learn(IEnumerable<T> sample, IProgress<IndexProgress>? progress, CancellationToken cancellation);
}
