using System.CommandLine;
using LshIndex.Tool.Flags;
using LshIndex.Tool.Hosting;
using LshIndex.Tool.Output;
using LshIndex.Tool.Records;

namespace LshIndex.Tool.Verbs;

internal sealed class StatsVerb : Verb
{
    private const int CrowdedBucket = 1000;

    private readonly Argument<string> _index;
    private readonly FormatFlag _format;

    public StatsVerb()
        : base("stats", "Shows an index's settings, size and bucket health.", "lshindex stats news.lsh")
    {
        _index = this.Index();
        _format = new FormatFlag(this);
    }

    public override int Run(ParseResult parsed, Session session)
    {
        using SimilarityIndex index = Indexes.OpenToRead(parsed.GetRequiredValue(_index), session);
        (Space space, IndexStatistics size, BucketStatistics buckets) = (index.Space, index.GetStatistics(), index.GetBucketStatistics(session.Cancellation));
        using (ResultWriter results = _format.Open(parsed, session))
        {
            results.WriteFacts(
                new("count", size.Count),
                new("segments", size.Segments),
                new("bytes", size.Bytes, Wording.Bytes(size.Bytes)),
                new("deadShare", size.DeadShare, $"{size.DeadShare * 100:0.#}%"),
                new("space", space.Name),
                new("threshold", space.Threshold),
                new("recall", space.Recall),
                new("bands", space.Bands),
                new("rows", space.Rows),
                new("scoresAreExact", space.ScoresAreExact),
                new("settings", space.Settings.Select(
                    setting => new Fact(setting.Key, setting.Key == "model" ? "learned" : setting.Value)).ToArray()),
                new("buckets", buckets.Buckets),
                new("bucketEntries", buckets.Entries),
                new("candidatesPerItem", buckets.CandidatesPerItem),
                new("skippedBuckets", buckets.SkippedBuckets),
                new("largestBucket", buckets.LargestBucket),
                new("largestBuckets", buckets.Largest.Select(bucket => (object)new Fact[] { new("size", bucket.Size), new("key", bucket.Key) }).ToArray()));
        }

        session.Messages.NoteCaveats(space);
        session.Messages.SayLearned(space);
        if (buckets.LargestBucket >= CrowdedBucket)
        {
            session.Messages.Note($"The largest bucket holds {Wording.Count(buckets.LargestBucket, "item")}, and a query that lands in it checks them all. "
                + "They are near-copies or share boilerplate: 'query --key' shows them, and 'add --unique' keeps copies out.");
        }

        return ExitStatus.Done;
    }
}
