using LshIndex.Tool.Output;
using LshIndex.Tool.Report;

namespace LshIndex.Tool.Tune;

/// <summary>What <c>tune</c> has found, as facts that scripts and people both read.</summary>
internal static class Tuning
{
    private const int CurveSteps = 20;

    public static Fact[] OfBanding(Space space)
    {
        double? halfway = ChanceCurve.Of(space)?.Halfway();
        return
        [
            new("space", space.Name),
            new("threshold", space.Threshold, Scores.Rule(space)),
            new("recall", space.Recall, space.Recall is { } recall ? $"{Scores.Percent(recall)} promised, for a pair at the threshold" : "not promised"),
            new("scans", space.Bands == 0, space.Bands == 0 ? "yes: every query checks every item" : "no"),
            new("bands", space.Bands),
            new("rows", space.Rows, space is { Rows: 0, Bands: > 0 } ? "none: these bands are not made of rows" : null),
            new("hashes", space.Bands * space.Rows, space.Rows > 0 ? $"{space.Bands * space.Rows:N0} in the bands of each item and query" : "none"),
            new("halfway", halfway, halfway is { } score ? $"{score:G3}: a pair with this score is compared half of the time" : null),
        ];
    }

    public static Fact OfCurve(Space space) => new(
        "curve", ChanceCurve.Of(space)?.Points(CurveSteps).Select(point => (object)new Fact[] { new("score", point.Score), new("chance", point.Chance) }).ToArray());

    /// <summary>What was measured, and what follows for an index of <paramref name="items"/>.</summary>
    public static Fact[] OfTrial(Sample sample, Trial trial, long items)
    {
        int count = sample.Records.Count;
        double candidates = trial.CandidatesPerQuery * (items - 1) / Math.Max(count - 1, 1);
        (long disk, long memory) = ((long)(trial.Footprint.Disk * items), (long)(trial.Footprint.Memory * items));
        return
        [
            new("sampleItems", count, $"{count:N0}, {(sample.IsWholeInput ? "the whole input" : "the first of the input; --sample takes more")}"),
            new("queries", trial.Queries, trial.Queries < count ? $"{trial.Queries:N0}, chosen at random until time was up" : null),
            .. trial.MeasuresRecall ? OfRecall(trial, count) : [],
            new("candidatesPerQuery", trial.CandidatesPerQuery, $"{trial.CandidatesPerQuery:#,0.##}"),
            new("bucketsPerItem", trial.Footprint.BucketEntries, $"{trial.Footprint.BucketEntries:#,0.#}"),
            new("predictedItems", items, $"{items:N0}; set it with --items"),
            new("predictedCandidates", candidates, $"{candidates:N0} a query, if they grow in step with the items"),
            new("predictedDiskBytes", disk, $"{Wording.Bytes(disk)}, {trial.Footprint.Disk:N0} bytes an item"),
            new("predictedMemoryBytes", memory, $"{Wording.Bytes(memory)} to cache all the bucket maps"),
        ];
    }

    public static Fact OfSharedLines(IReadOnlyList<SharedLine> lines) =>
        new(
            "sharedLines",
            lines.Select(object (shared) => new Fact[] { new("items", shared.Texts), new("line", shared.Line) }).ToArray());

    public static Fact[] OfAdvice(ShingleAdvice advice) =>
    [
        new("shingles", advice.Tried.Select(object (scores) =>
            new Fact[] { new("shingle", scores.Shingle), new("unrelated", scores.Unrelated), new("oneTypo", scores.OneTypo) }).ToArray()),
        new("suggestedShingle", advice.Suggested),
        new("advice", advice.Reason),
    ];

    private static Fact[] OfRecall(Trial trial, int count) =>
    [
        new(
            "truePairs", trial.TruePairs,
            $"{trial.TruePairs:N0}, by a full scan{(trial.Queries < count ? " for those queries" : "")}"),
        new("identicalPairs", trial.IdenticalPairs),
        new("foundPairs", trial.FoundPairs),
        new("falsePairs", trial.FalsePairs),
        new(
            "measuredRecall", trial.Recall,
            trial.Recall is { } recall ? Scores.Percent(recall) : "unknown: the sample has no matching pair"),
    ];
}
