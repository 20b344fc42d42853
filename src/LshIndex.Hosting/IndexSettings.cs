using Microsoft.Extensions.Options;

namespace LshIndex.Hosting;

/// <summary>Which index to open and how, whether that came from code or from configuration.</summary>
internal sealed record IndexSettings(string Path, IndexOptions Options)
{
    public static readonly TimeSpan DefaultRefreshInterval = TimeSpan.FromSeconds(1);

    /// <summary>Null accepts the stored settings, and creates no index.</summary>
    public Space? Space { get; init; }

    /// <summary>The settings that configuration gave for the <see cref="Space"/>, without its defaults.</summary>
    public IReadOnlyDictionary<string, string> SpaceSettings { get; init; } = new Dictionary<string, string>();

    public bool ReadOnly { get; init; }

    /// <summary>Zero for never.</summary>
    public TimeSpan RefreshInterval { get; init; }

    public static OptionsValidationException Invalid(string message) => new(string.Empty, typeof(IndexOptions), [message]);

    public SimilarityIndex<T> Open<T>()
    {
        if (ReadOnly)
        {
            return OpenRead<T>();
        }

        if (Space is not null)
        {
            return SimilarityIndex.OpenOrCreate(Path, (Space<T>)Space, Options);
        }

        return SimilarityIndex.Exists(Path)
            ? SimilarityIndex.Open<T>(Path, Options)
            : throw new DirectoryNotFoundException($"There is no index at '{Path}'. Correct the path, or set 'Space' to have one created.");
    }

    private SimilarityIndex<T> OpenRead<T>()
    {
        SimilarityIndex<T> index = SimilarityIndex.OpenRead<T>(Path, Options);
        if (Space is not null && !Describes(index.Space))
        {
            index.Dispose();
            throw Invalid($"The index '{Path}' has other settings: {index.Space} (stored), not {Space} (configured).");
        }

        return index;
    }

    /// <summary>As for a writer, settings that name no revision take the stored one.</summary>
    private bool Describes(Space stored)
    {
        try
        {
            Space meant = stored.Settings.TryGetValue("revision", out string? revision) && !SpaceSettings.ContainsKey("revision")
                ? Space.FromSettings([.. SpaceSettings, new("revision", revision)])
                : Space!;
            return meant.Settings.ToHashSet().SetEquals(stored.Settings);
        }
        catch (ArgumentException)
        {
            return false;
        }
    }
}
