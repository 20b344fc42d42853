using LshIndex.Tool.Hosting;

namespace LshIndex.Tool.Verbs;

/// <summary>Opens indexes for verbs. A missing one is an error, and whatever opening had to mend is told to the user.</summary>
internal static class Indexes
{
    /// <summary>Works beside a live writer, and on read-only media.</summary>
    public static SimilarityIndex OpenToRead(string path, Session session) => Existing(() => SimilarityIndex.OpenRead(path, Options(session)));

    public static SimilarityIndex OpenToWrite(string path, Session session) => Existing(() => SimilarityIndex.Open(path, Options(session)));

    private static SimilarityIndex Existing(Func<SimilarityIndex> open)
    {
        try
        {
            return open();
        }
        catch (DirectoryNotFoundException e)
        {
            throw new ToolException(e.Message, e) { Advice = "Check the path, or make an index with 'lshindex create'." };
        }
    }

    private static IndexOptions Options(Session session) => new()
    {
        OnEvent = happening =>
        {
            // A failed write also fails the verb, which reports it.
            if (happening.Kind is IndexEventKind.Recovered or IndexEventKind.BucketMapsRebuilt or IndexEventKind.CompactionFailed
                or IndexEventKind.DeleteRefused)
            {
                session.Messages.Note(happening.Message);
            }
        },
    };
}
