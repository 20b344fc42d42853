using System.Globalization;
using LiteDB;

namespace LshIndex.Storage;

/// <summary>How pages are kept in LiteDB: a collection a band, and a document a page with the page's number as its id.</summary>
internal static class BucketDocuments
{
    public const string PageField = "p";

    // All collection names together must fit in 8,000 bytes, so further bands share.
    private const int MostBandCollections = 256;

    public static string CollectionOf(int table) => table switch
    {
        PageLayout.DirectoryTable => "directory",
        PageLayout.OffsetsTable => "offsets",
        BucketProbe.KeyTable => "keys",
        _ => "band" + ((table - 1) % MostBandCollections).ToString(CultureInfo.InvariantCulture),
    };

    public static BsonDocument Of(int number, byte[] page) => new() { ["_id"] = number, [PageField] = page };
}
