using LshIndex.Hashing;
using LshIndex.Spaces.Text;

namespace LshIndex;

/// <summary>
/// Shows what <see cref="SpaceOptions.SameNumbers"/> and <see cref="SpaceOptions.Boilerplate"/> would work with,
/// whether or not they are set.
/// </summary>
public static class TextInspection
{
    /// <summary>
    /// The numbers of a text in their order, outside the space's boilerplate, in the ASCII form that is compared:
    /// <c>-22</c>, <c>.5</c>, <c>^2</c>.
    /// </summary>
    public static IReadOnlyList<string> NumbersIn(this Space<string> space, string text)
    {
        ArgumentNullException.ThrowIfNull(space);
        ArgumentNullException.ThrowIfNull(text);
        var bytes = new Buffer<byte>();
        Wtf8.Encode(text, bytes);
        return new NumberReader().List(space.Scheme is IFoldsText { Boilerplate: { } boilerplate }
            ? boilerplate.CreateFilter().Strip(bytes.Span)
            : bytes.Span);
    }

    /// <summary>
    /// The lines that at least three different texts, and one in a hundred, have in common: the most common first.
    /// Those that are the space's boilerplate already are left out.
    /// </summary>
    /// <exception cref="NotSupportedException">The space takes no boilerplate.</exception>
    public static IReadOnlyList<SharedLine> FindSharedLines(this Space<string> space, IEnumerable<string> texts)
    {
        ArgumentNullException.ThrowIfNull(space);
        ArgumentNullException.ThrowIfNull(texts);
        return space.Scheme is IFoldsText scheme
            ? LineCensus.Find(
                texts, scheme.Boilerplate?.CreateFilter() ?? new BoilerplateFilter(new HashSet<ulong>(), scheme.CreateFolder()))
            : throw new NotSupportedException($"The {space.Name} space takes no boilerplate.");
    }
}
