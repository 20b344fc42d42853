using LshIndex.Spaces.Bags;
using LshIndex.Spaces.Edit;
using LshIndex.Spaces.Entities;
using LshIndex.Spaces.Hamming;
using LshIndex.Spaces.Passages;
using LshIndex.Spaces.Records;
using LshIndex.Spaces.Sets;
using LshIndex.Spaces.Text;
using LshIndex.Spaces.Vectors;

namespace LshIndex.Spaces;

/// <summary>Turns settings into the scheme that they name.</summary>
internal static class SchemeCatalog
{
    // The first is the default.
    private static readonly OrderedDictionary<string, Func<SpaceSettings, Scheme>> Factories = new()
    {
        ["text"] = settings => new TextScheme(settings),
        ["set"] = settings => Elements(settings) switch
        {
            "int" => new SetScheme<int, IntegerCodec<int>>(settings),
            "long" => new SetScheme<long, IntegerCodec<long>>(settings),
            _ => new SetScheme<string, StringCodec>(settings),
        },
        ["bag"] = settings => Elements(settings) switch
        {
            "int" => new BagScheme<int, IntegerCodec<int>>(settings),
            "long" => new BagScheme<long, IntegerCodec<long>>(settings),
            _ => new BagScheme<string, StringCodec>(settings),
        },
        ["cosine"] = settings => new CosineScheme(settings),
        ["euclidean"] = settings => new MetricScheme(settings, Metric.Euclidean),
        ["manhattan"] = settings => new MetricScheme(settings, Metric.Manhattan),
        ["hamming"] = settings => new HammingScheme(settings),
        ["edit"] = settings => new EditScheme(settings),
        ["records"] = settings => new RecordScheme(settings),
        ["entities"] = settings => new EntityScheme(settings),
        ["passages"] = settings => new PassageScheme(settings),
    };

    public static Scheme Create(SpaceSettings settings)
    {
        Scheme scheme = Factories[settings.OneOf("space", [.. Factories.Keys])](settings);
        settings.ThrowIfAnyUnread();
        return scheme;
    }

    private static string Elements(SpaceSettings settings) => settings.OneOf("elements", "string", "int", "long");
}
