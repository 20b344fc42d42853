namespace LshIndex.Spaces;

/// <summary>
/// How a space whose keys stand for parts of an item picks candidates: by the number of buckets shared with the query.
/// Such keys serve every threshold, so its searches never scan.
/// </summary>
/// <param name="DecisiveBands">One shared bucket in a band below this number makes a candidate.</param>
/// <param name="Votes">So many shared buckets in the other bands do too.</param>
/// <param name="CrowdLimit">Only so many of a bucket's live items count, oldest first.</param>
internal sealed record Quorum(int DecisiveBands, int Votes, int CrowdLimit)
{
    public int VotesOf(int band) => band < DecisiveBands ? Votes : 1;
}
