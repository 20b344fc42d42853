using LshIndex.Tool.Input;

namespace LshIndex.Tool.Items;

/// <summary>A space with its codec, and the library's typed calls for items whose type is known only at run time.</summary>
internal abstract class ItemSpace(Space space, ItemCodec codec)
{
    public Space Space => space;

    public ItemCodec Codec => codec;

    public static ItemSpace Of(Space space, ItemCodec? codec = null)
    {
        codec ??= ItemCodec.For(space.Settings);
        return space switch
        {
            Space<string> typed => Typed(typed, codec),
            Space<float[]> typed => Typed(typed, codec),
            Space<byte[]> typed => Typed(typed, codec),
            Space<IReadOnlyCollection<string>> typed => Typed(typed, codec),
            Space<IReadOnlyCollection<int>> typed => Typed(typed, codec),
            Space<IReadOnlyCollection<long>> typed => Typed(typed, codec),
            Space<IReadOnlyDictionary<string, double>> typed => Typed(typed, codec),
            Space<IReadOnlyDictionary<int, double>> typed => Typed(typed, codec),
            Space<IReadOnlyDictionary<long, double>> typed => Typed(typed, codec),
            Space<IReadOnlyDictionary<string, string?>> typed => Typed(typed, codec),
            _ => throw new ToolException($"This version of the tool cannot read the items of the {space.Name} space."),
        };
    }

    /// <exception cref="ArgumentException">The space refuses the item.</exception>
    public abstract void Validate(object item);

    public abstract Explanation Explain(object a, object b);

    public abstract Space Learn(IEnumerable<object> sample, IProgress<IndexProgress> progress, CancellationToken cancellation);

    public abstract UpsertSummary UpsertMany(SimilarityIndex index, IEnumerable<InputRecord> records, CancellationToken cancellation);

    public abstract void AddManyIfUnique(SimilarityIndex index, IEnumerable<InputRecord> records, Action<AddResult> onResult, CancellationToken cancellation);

    public abstract void UpsertManyIfUnique(
        SimilarityIndex index, IEnumerable<InputRecord> records, Action<AddResult> onResult,
        CancellationToken cancellation);

    public abstract IReadOnlyList<Match> Query(SimilarityIndex index, object item, QueryOptions? options);

    /// <summary>Each item comes with its scope, which is null in an index without any.</summary>
    public abstract IEnumerable<IReadOnlyList<Match>> QueryMany(
        SimilarityIndex index, IEnumerable<(string? Scope, object Item)> items, QueryOptions? options,
        CancellationToken cancellation);

    public abstract IReadOnlyList<Match> Nearest(SimilarityIndex index, string? scope, object item, int count);

    /// <summary>The stored item, or null if the key is not in the index.</summary>
    public abstract object? Find(SimilarityIndex index, string key);

    public abstract IEnumerable<(string Key, object? Item)> Items(SimilarityIndex index);

    /// <summary>An item typed on the command line, which messages call <paramref name="name"/>.</summary>
    public object ParseArgument(string name, string text)
    {
        try
        {
            object item = codec.FromText(text);
            Validate(item);
            return item;
        }
        catch (Exception e) when (e is BadRecordException or ArgumentException)
        {
            throw new ToolException($"{name}: {Wording.Reason(e)}", e);
        }
    }

    /// <summary>The stored item as text; null if the index keeps no content or lacks the key.</summary>
    public string? Describe(SimilarityIndex index, string key) => space.ScoresAreExact && Find(index, key) is { } item ? codec.Describe(item) : null;

    private static Calls<T> Typed<T>(Space<T> space, ItemCodec codec)
        where T : class => new(space, codec);

    private sealed class Calls<T>(Space<T> typed, ItemCodec codec) : ItemSpace(typed, codec)
        where T : class
    {
        private readonly PlainItems _plain = new(typed);

        public override void Validate(object item)
        {
            if (!_plain.Contains(item))
            {
                typed.Validate((T)item);
            }
        }

        public override Explanation Explain(object a, object b) => typed.Explain((T)a, (T)b);

        public override Space Learn(
            IEnumerable<object> sample, IProgress<IndexProgress> progress, CancellationToken cancellation) =>
            typed.Learn(sample.Cast<T>(), progress, cancellation);

        public override UpsertSummary UpsertMany(SimilarityIndex index, IEnumerable<InputRecord> records, CancellationToken cancellation) =>
            Cast(index).UpsertMany(records.Select(Pair), null, cancellation);

        public override void AddManyIfUnique(SimilarityIndex index, IEnumerable<InputRecord> records, Action<AddResult> onResult, CancellationToken cancellation) =>
            Cast(index).AddManyIfUnique(records.Select(Pair), onResult, null, cancellation);

        public override void UpsertManyIfUnique(
            SimilarityIndex index, IEnumerable<InputRecord> records, Action<AddResult> onResult,
            CancellationToken cancellation) =>
            Cast(index).UpsertManyIfUnique(records.Select(Pair), onResult, null, cancellation);

        public override IReadOnlyList<Match> Query(SimilarityIndex index, object item, QueryOptions? options) => Cast(index).Query((T)item, options);

        public override IEnumerable<IReadOnlyList<Match>> QueryMany(
            SimilarityIndex index, IEnumerable<(string? Scope, object Item)> items, QueryOptions? options,
            CancellationToken cancellation) =>
            index.Space.ScopeSeparator is null
                ? Cast(index).QueryMany(items.Select(query => (T)query.Item), options, null, cancellation)
                : Cast(index).QueryManyInScopes(
                    items.Select(query => (query.Scope!, (T)query.Item)), options, null, cancellation);

        public override IReadOnlyList<Match> Nearest(SimilarityIndex index, string? scope, object item, int count) =>
            scope is null ? Cast(index).Nearest((T)item, count) : Cast(index).NearestInScope(scope, (T)item, count);

        public override object? Find(SimilarityIndex index, string key) => Cast(index).TryGet(key, out T? item) ? item : null;

        public override IEnumerable<(string Key, object? Item)> Items(SimilarityIndex index) => Cast(index).Select(entry => (entry.Key, (object?)entry.Value));

        private static SimilarityIndex<T> Cast(SimilarityIndex index) => (SimilarityIndex<T>)index;

        private static KeyValuePair<string, T> Pair(InputRecord record) => new(record.Key, (T)record.Item);
    }
}
