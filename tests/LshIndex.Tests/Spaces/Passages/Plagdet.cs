namespace LshIndex.Tests.Spaces.Passages;

/// <summary>A passage between two named documents: a case that was planted, or a detection.</summary>
internal sealed record Located(string Suspect, string Source, Passage Passage);

/// <summary>PAN's measures of text alignment (Potthast and others, COLING 2010), averaged over cases and detections.</summary>
internal sealed record Plagdet(double Precision, double Recall, double Granularity)
{
    public double Score => 2 * Precision * Recall / (Precision + Recall) / Math.Log2(1 + Granularity);

    public static Plagdet Of(Located[] cases, Located[] detections)
    {
        (double Share, int Hits)[] ofCases = Meet(cases, detections);
        return new(Meet(detections, cases).Average(one => one.Share), ofCases.Average(one => one.Share), ofCases.Where(one => one.Hits > 0).Average(one => one.Hits));
    }

    public override string ToString() => $"plagdet {Score:F3}, precision {Precision:F3}, recall {Recall:F3}, granularity {Granularity:F3}";

    /// <summary>For each of these: the share of its characters that the others have, counting those that overlap it in both texts.</summary>
    private static (double Share, int Hits)[] Meet(Located[] these, Located[] others)
    {
        ILookup<(string, string), Passage> byPair = others.ToLookup(other => (other.Suspect, other.Source), other => other.Passage);
        return Array.ConvertAll(these, one =>
        {
            Passage own = one.Passage;
            Passage[] hits = [.. byPair[(one.Suspect, one.Source)].Where(other =>
                InSuspect(own).Intersect(InSuspect(other)).Any() && InSource(own).Intersect(InSource(other)).Any())];
            int met = InSuspect(own).Intersect(hits.SelectMany(InSuspect)).Count() + InSource(own).Intersect(hits.SelectMany(InSource)).Count();
            return ((double)met / (own.Length + own.StoredLength), hits.Length);
        });
    }

    private static IEnumerable<int> InSuspect(Passage passage) => Enumerable.Range(passage.Start, passage.Length);

    private static IEnumerable<int> InSource(Passage passage) => Enumerable.Range(passage.StoredStart, passage.StoredLength);
}
