using System.Text;

namespace LshIndex.Tool.Report;

/// <summary>The part of a user's text that a page shows.</summary>
/// <param name="Text">With stand-ins, as from <see cref="Visible"/>.</param>
/// <param name="Before">The characters left out before it.</param>
/// <param name="After">The characters left out after it.</param>
internal sealed record Excerpt(string Text, int Before, int After)
{
    public static Excerpt Of(string text, int start, int length)
    {
        int end = WholeCharacter(text, Math.Min(text.Length, start + length));
        start = WholeCharacter(text, start);
        return new Excerpt(Visible(text[start..end]), start, text.Length - end);
    }

    /// <summary>The text with a stand-in for each control code, lone surrogate and mark that reorders what follows. Tabs and line ends stay.</summary>
    public static string Visible(string text)
    {
        var visible = new StringBuilder(text.Length);
        for (int i = 0; i < text.Length; i++)
        {
            char c = text[i];
            _ = char.IsSurrogatePair(text, i) ? visible.Append(c).Append(text[++i])
                : c is '\t' or '\n' or '\r' ? visible.Append(c)
                : char.IsControl(c) || char.IsSurrogate(c) || c is (>= '\u202A' and <= '\u202E') or (>= '\u2066' and <= '\u2069') ? visible.Append($"‹U+{(int)c:X4}›")
                : visible.Append(c);
        }

        return visible.ToString();
    }

    private static int WholeCharacter(string text, int position) => position > 0 && char.IsSurrogatePair(text, position - 1) ? position - 1 : position;
}
