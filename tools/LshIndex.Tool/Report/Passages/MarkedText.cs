using System.Text;
using static LshIndex.Tool.Report.PageFrame;

namespace LshIndex.Tool.Report;

/// <summary>Writes a user's text as HTML, with stretches of it marked.</summary>
internal static class MarkedText
{
    // Unmarked text that stays beside a mark when the rest is left out.
    private const int Context = 160;

    /// <summary>One marked stretch with a little of the text around it.</summary>
    public static string Around(string text, Range mark, int longest)
    {
        (int start, int end) = (WordEdge(text, mark.Start.Value - Context), WordEdge(text, mark.End.Value + Context));
        return (start > 0 ? "… " : "") + Escape(text[start..mark.Start].TrimStart())
            + $"<mark>{Shortened(text, mark, longest)}</mark>"
            + Escape(text[mark.End..end].TrimEnd()) + (end < text.Length ? " …" : "");
    }

    /// <summary>
    /// The whole text. In one longer than <paramref name="longest"/>, long stretches lose their middles, and then the
    /// end goes.
    /// </summary>
    public static string Whole(string text, IEnumerable<Range> marks, int longest)
    {
        var html = new StringBuilder();
        (int plain, int marked) = text.Length <= longest ? (longest, longest) : (2 * Context, longest / 4);
        int position = 0;
        foreach (Range mark in Merge(marks).TakeWhile(_ => text.Length <= longest || html.Length < longest))
        {
            html.Append(Shortened(text, position..mark.Start, plain)).Append($"<mark>{Shortened(text, mark, marked)}</mark>");
            position = mark.End.Value;
        }

        return html.Append(Shortened(text, position..text.Length, plain)).ToString();
    }

    /// <summary>The same characters, in ranges that are in order and apart.</summary>
    public static List<Range> Merge(IEnumerable<Range> marks)
    {
        List<Range> merged = [];
        foreach (Range mark in marks.OrderBy(mark => mark.Start.Value))
        {
            if (merged is [.., var last] && mark.Start.Value <= last.End.Value)
            {
                merged[^1] = last.Start..Math.Max(last.End.Value, mark.End.Value);
            }
            else
            {
                merged.Add(mark);
            }
        }

        return merged;
    }

    private static string Shortened(string text, Range part, int longest)
    {
        if (part.End.Value - part.Start.Value <= longest + Context)
        {
            return Escape(text[part]);
        }

        (int head, int tail) = (WordEdge(text, part.Start.Value + (longest / 2)), WordEdge(text, part.End.Value - (longest / 2)));
        string remark = $"""<span class="remark">[{tail - head:N0} characters left out]</span>""";
        return $"{Escape(text[part.Start..head])} {remark} {Escape(text[tail..part.End])}";
    }

    /// <summary>A place near a position that splits no character, and no word if a space is near.</summary>
    private static int WordEdge(string text, int position)
    {
        const int Reach = 20;
        if (position <= 0 || position >= text.Length)
        {
            return Math.Clamp(position, 0, text.Length);
        }

        int space = text.AsSpan(position, Math.Min(Reach, text.Length - position)).IndexOfAny(' ', '\n');
        return space >= 0 ? position + space : char.IsSurrogatePair(text, position - 1) ? position - 1 : position;
    }
}
