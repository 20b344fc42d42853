using System.Buffers;
using System.Text;

namespace LshIndex.Tool.Output;

/// <summary>Keeps users' text from acting on the terminal or spreadsheet that shows it.</summary>
internal static class SafeText
{
    private static readonly SearchValues<char> Digits = SearchValues.Create("0123456789.");
    private static readonly SearchValues<char> NeedQuotes = SearchValues.Create(",;\t\"\r\n");

    /// <summary>The text on one line, with a visible stand-in for each control code and each mark that reorders what follows.</summary>
    public static string ForTerminal(string text) => text.Any(IsActive)
        ? string.Concat(text.Select(c => !IsActive(c) ? c : char.IsWhiteSpace(c) ? ' ' : c < ' ' ? (char)('\u2400' + c) : '\uFFFD'))
        : text;

    /// <summary>The start of a text, with each run of white space made one space.</summary>
    public static string Snippet(string text, int length)
    {
        var snippet = new StringBuilder();
        foreach (char c in text.TakeWhile(_ => snippet.Length <= length))
        {
            if (!char.IsWhiteSpace(c) || (snippet.Length > 0 && snippet[^1] != ' '))
            {
                snippet.Append(char.IsWhiteSpace(c) ? ' ' : c);
            }
        }

        return Wording.Shorten(snippet.ToString().TrimEnd(), length);
    }

    /// <summary>A CSV cell. One that a spreadsheet would run as a formula gets a leading apostrophe.</summary>
    public static string ForCsv(string text)
    {
        bool isNegativeNumber = text is ['-', _, ..] && !text.AsSpan(1).ContainsAnyExcept(Digits);
        if (!isNegativeNumber && (text is ['\t' or '\r', ..] || text.AsSpan().TrimStart() is ['=' or '+' or '-' or '@', ..]))
        {
            text = $"'{text}";
        }

        return text.AsSpan().ContainsAny(NeedQuotes) || text.Trim() != text ? $"\"{text.Replace("\"", "\"\"")}\"" : text;
    }

    private static bool IsActive(char c) => char.IsControl(c) || c is (>= '\u2028' and <= '\u202E') or (>= '\u2066' and <= '\u2069');
}
