using DiffPlex;
using DiffPlex.Model;

namespace LshIndex.Tool.Report;

/// <summary>Where two excerpts differ.</summary>
/// <param name="InFirst">The start and end of each stretch that only the first has, in order.</param>
/// <param name="InSecond">Likewise for the second.</param>
/// <param name="Work">About the steps that finding them took.</param>
internal sealed record Differences(List<int> InFirst, List<int> InSecond, long Work)
{
    /// <summary>Compares in the way that suits the space. Vectors get no marks, since close ones differ in every component.</summary>
    public static Differences Between(Excerpt first, Excerpt second, Space space) => space.Name switch
    {
        "text" or "records" or "entities" or "passages" => InOrder(first, second, Pieces.Words),
        "edit" => InOrder(first, second, Pieces.Characters),
        "set" or "bag" => InAnyOrder(first.Text, second.Text),
        "hamming" => InPlace(first.Text, second.Text),
        _ => new([], [], 0),
    };

    private static Differences InOrder(Excerpt first, Excerpt second, Func<string, List<Range>> cut)
    {
        (List<Range> firstPieces, List<Range> secondPieces) = (cut(first.Text), cut(second.Text));
        var chunker = new Chunker(text => [.. (ReferenceEquals(text, first.Text) ? firstPieces : secondPieces).Select(piece => text[piece])]);
        (List<int> inFirst, List<int> inSecond, long changed) = ([], [], 0);
        foreach (DiffBlock block in Differ.Instance.CreateDiffs(first.Text, second.Text, ignoreWhiteSpace: false, ignoreCase: false, chunker).DiffBlocks)
        {
            changed += block.DeleteCountA + block.InsertCountB;

            // What follows the place where the other text was cut off may well be in that text too.
            if (block.DeleteCountA > 0 && !(second.After > 0 && block.InsertStartB + block.InsertCountB == secondPieces.Count))
            {
                Mark(inFirst, firstPieces[block.DeleteStartA].Start..firstPieces[block.DeleteStartA + block.DeleteCountA - 1].End);
            }

            if (block.InsertCountB > 0 && !(first.After > 0 && block.DeleteStartA + block.DeleteCountA == firstPieces.Count))
            {
                Mark(inSecond, secondPieces[block.InsertStartB].Start..secondPieces[block.InsertStartB + block.InsertCountB - 1].End);
            }
        }

        return new Differences(inFirst, inSecond, changed * changed);
    }

    private static Differences InAnyOrder(string first, string second)
    {
        return new Differences(Lacking(first, second), Lacking(second, first), 0);

        static List<int> Lacking(string text, string other)
        {
            HashSet<string> held = [.. Pieces.Elements(other).Select(piece => other[piece])];
            List<int> marks = [];
            Pieces.Elements(text).FindAll(piece => !held.Contains(text[piece])).ForEach(piece => Mark(marks, piece));
            return marks;
        }
    }

    private static Differences InPlace(string first, string second)
    {
        List<int> marks = [];
        foreach (int i in Enumerable.Range(0, Math.Min(first.Length, second.Length)).Where(i => first[i] != second[i]))
        {
            Mark(marks, i..(i + 1));
        }

        return new Differences(marks, marks, 0);
    }

    private static void Mark(List<int> marks, Range stretch)
    {
        if (marks.Count > 0 && marks[^1] == stretch.Start.Value)
        {
            marks[^1] = stretch.End.Value;
        }
        else if (stretch.End.Value > stretch.Start.Value)
        {
            marks.AddRange([stretch.Start.Value, stretch.End.Value]);
        }
    }

    private sealed class Chunker(Func<string, string[]> cut) : IChunker
    {
        public IReadOnlyList<string> Chunk(string text) => cut(text);
    }
}
