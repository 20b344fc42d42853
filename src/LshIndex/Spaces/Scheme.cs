namespace LshIndex.Spaces;

/// <summary>
/// One space with its settings fixed: everything the engine knows about a kind of item. Immutable and thread-safe;
/// the work on items happens in its <see cref="Sketcher"/>s.
/// </summary>
internal abstract class Scheme(SpaceSettings settings)
{
    public SpaceSettings Settings { get; } = settings;

    public string Name => Settings.Chosen["space"];

    /// <summary>Null in an index that is not divided. The engine applies this, so no space need know of it.</summary>
    public KeyScopes? Scopes { get; } = KeyScopes.Read(settings);

    /// <summary>Null where items live for good. The engine applies this too.</summary>
    public TimeSpan? MaxAge { get; } = MaxAgeSetting.Read(settings);

    public abstract Type ItemType { get; }

    public abstract double Threshold { get; }

    /// <summary>The score at which an item is a duplicate, which <c>AddIfUnique</c> turns away and clusters group.</summary>
    public virtual double DuplicateThreshold => Threshold;

    /// <summary>Null where any one shared bucket makes a candidate.</summary>
    public virtual Quorum? Quorum => null;

    /// <summary>True when scores are distances, so that a match lies at or below the threshold.</summary>
    public abstract bool IsDistance { get; }

    /// <summary>The promised probability of finding a pair at the threshold; null where recall is only measured.</summary>
    public abstract double? Recall { get; }

    /// <summary>The number of bucket maps. Zero when no banding serves the threshold, so that every query scans.</summary>
    public abstract int Bands { get; }

    /// <summary>Hashes in a band; zero where the bands are not made of rows.</summary>
    public abstract int Rows { get; }

    /// <summary>False when only signatures are stored and scores are estimates.</summary>
    public virtual bool StoresContent => true;

    /// <summary>Whether LZ4 is worth trying on the content.</summary>
    public virtual bool CompressesContent => true;

    /// <summary>True when bucket keys cannot be derived from the signature alone.</summary>
    public virtual bool BucketKeysNeedContent => false;

    /// <summary>True when a query probes just the buckets that it would be stored in, and the signature check needs no content.</summary>
    public virtual bool ProbesOwnBuckets => false;

    /// <summary>The threshold that every comparable pair meets.</summary>
    public virtual double LoosestThreshold => IsDistance ? double.PositiveInfinity : 0;

    /// <summary>The size past which a bucket of this band tells nothing and is not searched. Only a space without a recall promise may set one.</summary>
    public virtual int CrowdLimit(int band) => int.MaxValue;

    /// <summary>Whether a score is at least as close as a threshold. NaN never is.</summary>
    public bool Meets(double score, double threshold) => IsDistance ? score <= threshold : score >= threshold;

    /// <summary>Throws <see cref="ArgumentOutOfRangeException"/> for a value that is no threshold in this space.</summary>
    public abstract void CheckThreshold(double threshold);

    /// <summary>The probability that a pair with this score shares a probed bucket; null where no formula gives it.</summary>
    public abstract double? ChanceOfFinding(double score);

    /// <summary>A signature as one value for each independent hash; null in a space whose signatures are not made of those.</summary>
    public virtual int[]? HashValues(ReadOnlySpan<byte> signature) => null;

    /// <summary>
    /// For an index without content: a scheme with the <paramref name="wanted"/> settings that reads this scheme's signatures.
    /// Throws <see cref="ArgumentException"/>, naming the cause, when those settings need new signatures.
    /// </summary>
    public Scheme Reband(Scheme wanted)
    {
        wanted = wanted.AsMeantFor(this);
        foreach ((string name, string mine, string theirs) in Settings.Differences(wanted.Settings))
        {
            if (name is not ("threshold" or "recall" or "bands" or "rows" or KeyScopes.Setting or MaxAgeSetting.Setting))
            {
                throw new ArgumentException(
                    $"An index without content can only be re-banded. Changing '{name}' from {mine} to {theirs} needs the items, which are not stored.");
            }
        }

        return SchemeCatalog.Create(new SpaceSettings(wanted.Settings.Chosen, Settings.Derived.Where(setting => ShapesSignature(setting.Key))));
    }

    /// <summary>
    /// This scheme as its caller means it for an existing index: settings that name no revision take the stored one.
    /// </summary>
    public Scheme AsMeantFor(Scheme stored)
    {
        try
        {
            return Settings.AtRevisionOf(stored.Settings) is { } settings ? SchemeCatalog.Create(settings) : this;
        }
        catch (ArgumentException)
        {
            // They use something that the stored revision lacks, which a comparison will name.
            return this;
        }
    }

    public abstract Sketcher CreateSketcher();

    /// <summary>Hands this scheme to code that needs its item type.</summary>
    public abstract TResult Accept<TResult>(ISchemeVisitor<TResult> visitor);

    /// <summary>Whether a derived setting describes the stored signatures, and so must outlast re-banding.</summary>
    protected virtual bool ShapesSignature(string derivedSetting) => derivedSetting == "hashes";

    protected void ThrowIfBandsExceed(int hashes)
    {
        if (Bands * Rows > hashes)
        {
            throw new ArgumentException($"{Bands} bands of {Rows} rows need {Bands * Rows} hashes, but the stored signatures have {hashes}.");
        }
    }
}

/// <summary>A scheme for items of type <typeparamref name="T"/>.</summary>
internal abstract class Scheme<T>(SpaceSettings settings) : Scheme(settings)
{
    public sealed override Type ItemType => typeof(T);

    public abstract override Sketcher<T> CreateSketcher();

    /// <summary>The item whose <see cref="Sketcher.Content"/> this is.</summary>
    public abstract T Decode(ReadOnlySpan<byte> content);

    /// <summary>The parts of a score by name, in a space that has parts.</summary>
    public virtual IReadOnlyDictionary<string, double?> FieldScores(T a, T b) => new Dictionary<string, double?>();

    /// <summary>What speaks for and against a match, in a space that weighs evidence.</summary>
    public virtual IReadOnlyList<Evidence> EvidenceFor(T a, T b) => [];

    public sealed override TResult Accept<TResult>(ISchemeVisitor<TResult> visitor) => visitor.Visit(this);
}

/// <summary>Recovers the item type of a scheme that was chosen at run time.</summary>
internal interface ISchemeVisitor<out TResult>
{
    TResult Visit<T>(Scheme<T> scheme);
}
