using LshIndex.Spaces.Text;

namespace LshIndex.Spaces;

/// <summary>Turns settings into the scheme that they name.</summary>
internal static class SchemeCatalog
{
    // The first is the default.
    private static readonly OrderedDictionary<string, Func<SpaceSettings, Scheme>> Factories = new()
    {
        ["text"] = settings => new TextScheme(settings),
    };

    public static Scheme Create(SpaceSettings settings)
    {
        Scheme scheme = Factories[settings.OneOf("space", [.. Factories.Keys])](settings);
        settings.ThrowIfAnyUnread();
        return scheme;
    }
}
