using LshIndex.Hashing;

namespace LshIndex.Spaces;

/// <summary>
/// Holds one item at a time and compares stored items with it. Belongs to one thread at a time, and is reused so that
/// it allocates nothing per item. Whatever only scoring needs should be prepared on the first call that needs it.
/// </summary>
internal abstract class Sketcher
{
    protected Buffer<byte> SignatureBuffer { get; } = new();

    protected Buffer<byte> ContentBuffer { get; } = new();

    /// <summary>The held item's signature. Empty for an item that matches nothing, such as an empty text: the engine never compares those.</summary>
    public ReadOnlySpan<byte> Signature => SignatureBuffer.Span;

    /// <summary>The held item as bytes, uncompressed. Set by sketching even when the scheme does not store it.</summary>
    public ReadOnlySpan<byte> Content => ContentBuffer.Span;

    /// <summary>Such a sketcher has grown scratch space that is not worth keeping.</summary>
    public virtual bool HoldsLargeItem => ContentBuffer.Count > 1 << 20;

    /// <summary>Holds a stored item. The content is empty when the scheme does not store it.</summary>
    public void Load(ReadOnlySpan<byte> signature, ReadOnlySpan<byte> content)
    {
        signature.CopyTo(SignatureBuffer.Reset(signature.Length));
        content.CopyTo(ContentBuffer.Reset(content.Length));
        OnLoaded();
    }

    /// <summary>Appends the buckets that the held item is stored in: any number a band, none twice. The signature is not empty.</summary>
    public abstract void AddBucketKeys(Buffer<BucketKey> keys);

    /// <summary>Appends the buckets to search for the held item's matches at the scheme's threshold or a stricter one.</summary>
    public virtual void AddProbeKeys(Buffer<BucketKey> keys) => AddBucketKeys(keys);

    /// <summary>
    /// Sets the threshold for <see cref="MayMatch"/> and <see cref="Score"/>. Called after each load or sketch, and again
    /// whenever a search tightens it, so it must be cheap.
    /// </summary>
    /// <param name="threshold">Anything from <see cref="Scheme.LoosestThreshold"/> to the score of identical items.</param>
    /// <param name="scanning">
    /// True in a scan, where the signature check may lose at most one true match in a billion. Otherwise it may spend its share
    /// of the recall budget, and must reject exactly what it rejects at the scheme's own threshold.
    /// </param>
    public abstract void Aim(double threshold, bool scanning);

    /// <summary>The cheap check: false when a stored signature is too far from the held one to meet the threshold.</summary>
    public abstract bool MayMatch(ReadOnlySpan<byte> signature);

    /// <summary>
    /// The exact score of a stored item against the held one, the same in both directions but for an
    /// <see cref="IAligner"/>. Once it is certain to miss the threshold, any score that misses it may be returned. NaN
    /// when the two cannot be compared.
    /// </summary>
    public abstract double Score(ReadOnlySpan<byte> signature, ReadOnlySpan<byte> content);

    /// <summary>The score as the signatures estimate it; NaN in a space without an estimate.</summary>
    public virtual double Estimate(ReadOnlySpan<byte> signature) => double.NaN;

    /// <summary>Forgets whatever was derived from the item held before.</summary>
    protected abstract void OnLoaded();
}

/// <summary>A sketcher for items of type <typeparamref name="T"/>.</summary>
internal abstract class Sketcher<T> : Sketcher
{
    /// <summary>
    /// Holds an item that is not null: fills the signature and the content. Throws <see cref="InvalidItemException"/> for an item
    /// that is invalid or longer than <see cref="Limits.ItemBytes"/>.
    /// </summary>
    public abstract void Sketch(T item);

    /// <summary>Sketches an item that comes from the user, and names its key in any error.</summary>
    public void SketchChecked(T item, string? key)
    {
        try
        {
            Sketch(item ?? throw new ArgumentNullException(nameof(item), Sentence("is null")));
        }
        catch (InvalidItemException invalid)
        {
            throw new ArgumentException(Sentence(invalid.Message));
        }

        string Sentence(string cause) => key is null ? $"The item {cause}." : $"The item '{key}' {cause}.";
    }
}
