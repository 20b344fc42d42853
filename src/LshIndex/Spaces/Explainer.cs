using LshIndex.Hashing;

namespace LshIndex.Spaces;

/// <summary>Takes two items through the steps of a query, one at a time.</summary>
internal static class Explainer
{
    public static Explanation Explain<T>(Scheme<T> scheme, T a, T b)
    {
        Sketcher<T> query = scheme.CreateSketcher();
        Sketcher<T> stored = scheme.CreateSketcher();
        query.SketchChecked(a, key: null);
        stored.SketchChecked(b, key: null);
        if (query.Signature.IsEmpty || stored.Signature.IsEmpty)
        {
            return new Explanation { Score = scheme.LoosestThreshold, ChanceOfFinding = 0, FieldScores = scheme.FieldScores(a, b) };
        }

        query.Aim(scheme.LoosestThreshold, scanning: true);
        Overlap? overlap = (query as IAligner)?.Align(stored.Content, CancellationToken.None);
        double score = query is IAligner ? overlap?.Share ?? double.NaN : query.Score(stored.Signature, stored.Content);
        double estimate = query.Estimate(stored.Signature);
        int sharedBands = SharedBands(query, stored);
        bool scans = scheme.Bands == 0;
        query.Aim(scheme.Threshold, scans);
        return new Explanation
        {
            Score = double.IsNaN(score) ? scheme.LoosestThreshold : score,
            Estimate = double.IsNaN(estimate) ? null : estimate,
            IsMatch = scheme.Meets(score, scheme.Threshold),
            SharedBands = sharedBands,
            IsFound = (scans || sharedBands > 0) && query.MayMatch(stored.Signature) && scheme.Meets(scheme.StoresContent ? score : estimate, scheme.Threshold),
            ChanceOfFinding = double.IsNaN(score) ? 0 : scheme.ChanceOfFinding(score),
            FieldScores = scheme.FieldScores(a, b),
            Evidence = scheme.EvidenceFor(a, b),
            Overlap = overlap,
        };
    }

    private static int SharedBands(Sketcher query, Sketcher stored)
    {
        Buffer<BucketKey> probed = new(), held = new();
        query.AddProbeKeys(probed);
        stored.AddBucketKeys(held);
        return probed.Span.ToArray().Intersect(held.Span.ToArray()).DistinctBy(key => key.Band).Count();
    }
}
