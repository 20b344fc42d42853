using LshIndex.Hashing;

namespace LshIndex.Spaces.Passages;

/// <summary>
/// Tells which tokens of a stretch lie in a longer one, in time that the stretches' lengths bound. Not thread-safe.
/// </summary>
internal sealed class Shadows(TokenText text)
{
    // By token: the number of tokens of the longest stretch that holds it. Valid only within the stretches.
    private readonly Buffer<int> _longest = new();

    public void Cast(List<Stretch> stretches)
    {
        Span<int> longest = _longest.Reset(text.Count);
        foreach ((int first, int end) in stretches.OrderBy(stretch => stretch.End - stretch.First))
        {
            longest[first..end].Fill(end - first);
        }
    }

    public bool HideMiddleOf(Stretch stretch) => _longest.Span[(stretch.First + stretch.End) / 2] > stretch.End - stretch.First;

    public bool HideAllOf(Stretch stretch) => !_longest.Span[stretch.First..stretch.End].Contains(stretch.End - stretch.First);
}
