using System.Collections.ObjectModel;
using LshIndex.Spaces;
using LshIndex.Spaces.Entities;
using LshIndex.Spaces.Records;

namespace LshIndex;

/// <summary>What an index holds and when two items match: a kind of item, a score and a threshold. Immutable and thread-safe.</summary>
public abstract class Space
{
    private protected Space(Scheme scheme) => Scheme = scheme;

    /// <summary>
    /// The kind of space: text, set, bag, cosine, euclidean, manhattan, hamming, edit, records, entities or passages.
    /// </summary>
    public string Name => Scheme.Name;

    /// <summary>The score that a match must reach.</summary>
    public double Threshold => Scheme.Threshold;

    /// <summary>
    /// The score at which <c>AddIfUnique</c> and clusters take an item for a duplicate. It is the <see cref="Threshold"/>,
    /// except in a passages space where any passage is a match.
    /// </summary>
    public double DuplicateThreshold => Scheme.DuplicateThreshold;

    /// <summary>Whether scores are distances, so that a match lies at or below the threshold instead of at or above it.</summary>
    public bool IsDistance => Scheme.IsDistance;

    /// <summary>
    /// The least probability of finding a pair exactly at the threshold. <see langword="null"/> where none is promised:
    /// for records, for ±1 hyperplanes and without content.
    /// </summary>
    public double? Recall => Scheme.Recall;

    /// <summary>The number of bands. Zero when no banding can serve the threshold, so that every query scans the index.</summary>
    public int Bands => Scheme.Bands;

    /// <summary>The number of hashes in a band; zero in a space whose bands are not made of rows.</summary>
    public int Rows => Scheme.Rows;

    /// <summary><see langword="false"/> when the items are not stored, so that scores are estimates.</summary>
    public bool ScoresAreExact => Scheme.StoresContent;

    /// <summary>What ends the scope in a key; <see langword="null"/> in an index without scopes.</summary>
    public string? ScopeSeparator => Scheme.Scopes?.Separator;

    /// <summary>How long an item lives; <see langword="null"/> if for good.</summary>
    public TimeSpan? MaxAge => Scheme.MaxAge;

    /// <summary>What an entities space has learned, if anything; <see langword="null"/> in any other space.</summary>
    public LearnedModel? Model => Scheme is EntityScheme entities ? field ??= Account.Of(entities) : null;

    /// <summary>Every setting, defaults included, in the form that <see cref="FromSettings"/> reads.</summary>
    public IReadOnlyDictionary<string, string> Settings =>
        field ??= new ReadOnlyDictionary<string, string>(new OrderedDictionary<string, string>(Scheme.Settings.Chosen));

    internal Scheme Scheme { get; }

    /// <summary>Texts, scored by the Jaccard similarity of their shingles.</summary>
    /// <param name="threshold">The least similarity of a match: above 0, at most 1.</param>
    /// <param name="shingle">The default is 5 characters.</param>
    /// <param name="folding">How text is normalised first.</param>
    /// <param name="options">Recall, seed and whether texts are stored.</param>
    public static Space<string> Text(double threshold = 0.8, Shingle? shingle = null, TextFolding folding = TextFolding.Default, SpaceOptions? options = null) =>
        Create<string>("text", threshold, options, ("shingle", shingle), ("folding", folding));

    /// <summary>Sets, scored by Jaccard similarity. A repeated element counts once.</summary>
    /// <typeparam name="TElement"><see cref="string"/>, <see cref="int"/> or <see cref="long"/>.</typeparam>
    /// <param name="threshold">The least similarity of a match: above 0, at most 1.</param>
    /// <param name="options">Recall, seed and whether sets are stored.</param>
    public static Space<IReadOnlyCollection<TElement>> Set<TElement>(double threshold = 0.8, SpaceOptions? options = null)
        where TElement : notnull =>
        Create<IReadOnlyCollection<TElement>>("set", threshold, options, ("elements", ElementName<TElement>()));

    /// <summary>Elements with counts or weights, scored by the sum of the minima over the sum of the maxima.</summary>
    /// <typeparam name="TElement"><see cref="string"/>, <see cref="int"/> or <see cref="long"/>.</typeparam>
    /// <param name="threshold">The least similarity of a match: above 0, at most 1.</param>
    /// <param name="options">Recall, seed and whether bags are stored.</param>
    public static Space<IReadOnlyDictionary<TElement, double>> Bag<TElement>(double threshold = 0.8, SpaceOptions? options = null)
        where TElement : notnull =>
        Create<IReadOnlyDictionary<TElement, double>>("bag", threshold, options, ("elements", ElementName<TElement>()));

    /// <summary>Vectors, scored by cosine similarity.</summary>
    /// <param name="dimensions">The length of every vector, at most 16,384.</param>
    /// <param name="threshold">The least similarity of a match, from -1 to 1.</param>
    /// <param name="signHyperplanes">Draws hyperplanes from ±1 instead of a Gaussian: quicker to set up, but outside the recall promise.</param>
    /// <param name="options">Recall, seed and whether vectors are stored.</param>
    public static Space<float[]> Cosine(int dimensions, double threshold = 0.95, bool signHyperplanes = false, SpaceOptions? options = null) =>
        Create<float[]>("cosine", threshold, options, ("dimensions", dimensions), ("hyperplanes", signHyperplanes ? "signs" : "gaussian"));

    /// <summary>Vectors, scored by straight-line distance.</summary>
    /// <param name="dimensions">The length of every vector, at most 16,384.</param>
    /// <param name="threshold">The greatest distance of a match.</param>
    /// <param name="options">Recall and seed.</param>
    public static Space<float[]> Euclidean(int dimensions, double threshold, SpaceOptions? options = null) =>
        Create<float[]>("euclidean", threshold, options, ("dimensions", dimensions));

    /// <summary>Vectors, scored by the sum of the absolute differences.</summary>
    /// <param name="dimensions">The length of every vector, at most 16,384.</param>
    /// <param name="threshold">The greatest distance of a match.</param>
    /// <param name="options">Recall and seed.</param>
    public static Space<float[]> Manhattan(int dimensions, double threshold, SpaceOptions? options = null) =>
        Create<float[]>("manhattan", threshold, options, ("dimensions", dimensions));

    /// <summary>Bit codes such as perceptual hashes, scored by the number of differing bits.</summary>
    /// <param name="bits">The length of every code, at most 16,384.</param>
    /// <param name="threshold">The most bits in which a match may differ.</param>
    /// <param name="options">Recall and seed.</param>
    public static Space<byte[]> Hamming(int bits, int threshold, SpaceOptions? options = null) =>
        Create<byte[]>("hamming", threshold, options, ("dimensions", bits));

    /// <summary>Strings, scored by edit distance over code points, case-sensitive.</summary>
    /// <param name="threshold">The most edits by which a match may differ.</param>
    /// <param name="indel">Counts inserts and deletes only, so that a substitution costs 2. The default is Levenshtein distance.</param>
    /// <param name="options">Recall and seed.</param>
    public static Space<string> Edit(int threshold = 2, bool indel = false, SpaceOptions? options = null) =>
        Create<string>("edit", threshold, options, ("indel", indel));

    /// <summary>
    /// Records of named fields, scored by the weighted mean of the field scores. A field that either record lacks is left out
    /// of the mean. Recall is not promised.
    /// </summary>
    /// <param name="fields">The fields that take part.</param>
    /// <param name="threshold">The least score of a match: above 0, at most 1. The default is 0.5.</param>
    /// <param name="options">The seed.</param>
    public static Space<IReadOnlyDictionary<string, string?>> Records(IEnumerable<RecordField> fields, double? threshold = null, SpaceOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(fields);
        return Create<IReadOnlyDictionary<string, string?>>("records", threshold, options, ("fields", string.Join(',', fields)));
    }

    /// <summary>
    /// Records that describe the same person, place or thing, scored from 0 to 1 by how telling their agreements and
    /// conflicts are.
    /// Give it a sample with <see cref="Space{T}.Learn"/>; without one, only near-certain pairs match. Recall is not promised.
    /// </summary>
    /// <param name="fields">The names of the fields that take part.</param>
    /// <param name="threshold">The least score of a match: above 0, at most 1. At 0.5 the odds are even.</param>
    /// <param name="options">The missing values, scopes and the other settings that need no bands.</param>
    public static Space<IReadOnlyDictionary<string, string?>> Entities(
        IEnumerable<string> fields, double threshold = 0.5, SpaceOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(fields);
        return Create<IReadOnlyDictionary<string, string?>>(
            "entities", threshold, options, ("fields", RecordLayout.FormatNames(fields)));
    }

    /// <summary>
    /// Texts that share passages, scored by the share of the query that those cover. Each match has an
    /// <see cref="Match.Overlap"/>
    /// that says where they are. A text has at most 4,194,304 UTF-16 units.
    /// </summary>
    /// <param name="threshold">
    /// The least share of a match and of a duplicate, from 0 to 1. At 0 any passage is a match, and a duplicate needs 0.8.
    /// </param>
    /// <param name="minWords">
    /// Any shared run of so many words is found: 5 to 200. Two characters of a script without spaces count as a word.
    /// </param>
    /// <param name="crowdLimit">Of the items that share one passage, a query is compared with the oldest so many.</param>
    /// <param name="folding">How text is normalised first.</param>
    /// <param name="options">The seed, boilerplate and the other settings that need no bands.</param>
    public static Space<string> Passages(
        double threshold = 0, int minWords = 20, int crowdLimit = 100, TextFolding folding = TextFolding.Default,
        SpaceOptions? options = null) =>
        Create<string>(
            "passages", threshold, options, ("min-words", minWords), ("crowd-limit", crowdLimit), ("folding", folding));

    /// <summary>
    /// Makes a space from settings given as text, as configuration files and command lines hold them. The names are
    /// <c>space</c>, <c>threshold</c>, <c>recall</c>, <c>bands</c>, <c>rows</c>, <c>seed</c>, <c>content</c>, <c>revision</c>,
    /// <c>scope-separator</c>, <c>max-age</c> and those of the space itself.
    /// </summary>
    /// <returns>A <see cref="Space{T}"/> of the space's item type.</returns>
    /// <exception cref="ArgumentException">A setting is unknown, missing or invalid.</exception>
    public static Space FromSettings(IEnumerable<KeyValuePair<string, string>> settings)
    {
        ArgumentNullException.ThrowIfNull(settings);
        return Of(SchemeCatalog.Create(new SpaceSettings(settings)));
    }

    /// <summary>The S-curve: the probability that a pair with this score becomes a candidate. <see langword="null"/> where no formula gives it.</summary>
    public double? ChanceOfFinding(double score) => Scheme.ChanceOfFinding(score);

    /// <summary>
    /// The part of a key before the first <see cref="ScopeSeparator"/>; <see langword="null"/> if the key or the space
    /// has no scope.
    /// </summary>
    public string? ScopeOf(string key)
    {
        ArgumentNullException.ThrowIfNull(key);
        return Scheme.Scopes?.ScopeOf(key);
    }

    /// <summary>The settings, as <c>name=value</c> pairs.</summary>
    public override string ToString() => string.Join(' ', Settings.Select(setting =>
        $"{setting.Key}={(setting.Key == SpaceSettings.ModelName ? "learned" : SpaceSettings.Brief(setting.Value))}"));

    internal static Space Of(Scheme scheme) => scheme.Accept(new Wrapper());

    private static Space<T> Create<T>(string name, double? threshold, SpaceOptions? options, params (string Name, object? Value)[] own)
    {
        (string Name, object? Value)[] all =
        [
            ("space", name), ("threshold", threshold), ("recall", options?.Recall), ("bands", options?.Bands), ("rows", options?.Rows),
            ("seed", options?.Seed), ("content", options?.StoreContent), ("revision", options?.Revision), .. own,
            ("missing", options?.MissingValues is { } missing ? MissingValues.Format(missing) : null),
            ("same-numbers", options?.SameNumbers is true ? true : null), ("boilerplate", options?.Boilerplate),
            (KeyScopes.Setting, options?.ScopeSeparator),
            (MaxAgeSetting.Setting, options?.MaxAge is TimeSpan age ? MaxAgeSetting.Format(age) : null),
        ];
        return (Space<T>)FromSettings(
            from setting in all
            where setting.Value is not null
            select KeyValuePair.Create(setting.Name, FormattableString.Invariant($"{setting.Value}")));
    }

    private static string ElementName<TElement>() =>
        typeof(TElement) == typeof(string) ? "string"
        : typeof(TElement) == typeof(int) ? "int"
        : typeof(TElement) == typeof(long) ? "long"
        : throw new ArgumentException($"Elements must be string, int or long, not {typeof(TElement).Name}.");

    private sealed class Wrapper : ISchemeVisitor<Space>
    {
        public Space Visit<T>(Scheme<T> scheme) => new Space<T>(scheme);
    }
}

/// <summary>A space whose items are of type <typeparamref name="T"/>.</summary>
public sealed class Space<T> : Space
{
    private Sketcher<T>? _spare;

    internal Space(Scheme<T> scheme)
        : base(scheme)
    {
    }

    /// <summary>
    /// This space fitted to a sample of unlabelled items; itself if it is of a kind that learns nothing. An index stores what was
    /// learned and keeps it, even when <c>OpenOrCreate</c> is given another model.
    /// </summary>
    /// <param name="sample">Read once. It should hold duplicates much as the real data does.</param>
    /// <param name="progress">Counts steps, once the sample is read.</param>
    /// <param name="cancellationToken">Stops the learning.</param>
    /// <exception cref="ArgumentException">The sample is empty, or the space refuses one of its items.</exception>
    public Space<T> Learn(
        IEnumerable<T> sample, IProgress<IndexProgress>? progress = null, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(sample);
        return Scheme is ILearner<T> learner ? new Space<T>(learner.Learn(sample, progress, cancellationToken)) : this;
    }

    /// <summary>Checks an item without storing it, so that a bad one can be left out of a streamed write.</summary>
    /// <exception cref="ArgumentException">An index of this space would refuse the item.</exception>
    public void Validate(T item)
    {
        Sketcher<T> sketcher = Interlocked.Exchange(ref _spare, null) ?? ((Scheme<T>)Scheme).CreateSketcher();
        sketcher.SketchChecked(item, key: null);
        _spare = sketcher.HoldsLargeItem ? null : sketcher;
    }

    /// <summary>
    /// An item's signature, one value for each independent hash, for <see cref="Theory.Cascade.Accepts{T}(ReadOnlySpan{T}, ReadOnlySpan{T})"/>: MinHash rows, or the sides of
    /// hyperplanes. Band by band, the bands' hashes come first. Empty for an item that matches nothing.
    /// </summary>
    /// <exception cref="NotSupportedException">The space is not text, set, bag or cosine.</exception>
    public int[] GetSignature(T item)
    {
        Sketcher<T> sketcher = ((Scheme<T>)Scheme).CreateSketcher();
        sketcher.SketchChecked(item, key: null);
        return Scheme.HashValues(sketcher.Signature) ?? throw new NotSupportedException($"The signatures of the {Name} space are not a series of independent hashes.");
    }

    /// <summary>Says why two items match or do not. Needs no index.</summary>
    public Explanation Explain(T a, T b) => Explainer.Explain((Scheme<T>)Scheme, a, b);
}
