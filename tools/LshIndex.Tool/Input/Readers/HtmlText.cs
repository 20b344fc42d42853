using System.Text;
using AngleSharp.Html;
using AngleSharp.Html.Parser;
using AngleSharp.Html.Parser.Tokens;
using AngleSharp.Text;

namespace LshIndex.Tool.Input.Readers;

/// <summary>The text that a page shows. It works on tokens: building the tree takes quadratic time on deeply nested pages.</summary>
internal static class HtmlText
{
    // Every other element separates words.
    private static readonly HashSet<string> Inline =
    [
        "a", "abbr", "b", "bdi", "bdo", "big", "cite", "code", "data", "del", "dfn", "em", "font", "i", "ins", "kbd", "mark", "nobr", "q", "s",
        "samp", "small", "span", "strike", "strong", "sub", "sup", "time", "tt", "u", "var", "wbr",
    ];

    public static string Extract(string page)
    {
        using var tokenizer = new HtmlTokenizer(new TextSource(page), HtmlEntityProvider.ResolverExtended);
        var text = new StringBuilder();
        string? hiddenUntil = null;
        char gap = '\0';
        for (HtmlToken token = tokenizer.Get(); token.Type != HtmlTokenType.EndOfFile; token = tokenizer.Get())
        {
            if (token.Type == HtmlTokenType.Character && hiddenUntil is null)
            {
                Append(text, token.Data, ref gap);
            }
            else if (token is HtmlTagToken tag)
            {
                gap = Inline.Contains(tag.Name) ? gap : '\n';
                if (tag.Type == HtmlTokenType.EndTag)
                {
                    hiddenUntil = tag.Name == hiddenUntil ? null : hiddenUntil;
                }
                else if (!tag.IsSelfClosing && HiddenContent(tag.Name) is { } mode)
                {
                    tokenizer.State = mode;
                    hiddenUntil ??= tag.Name;
                }
            }
        }

        return text.ToString();
    }

    private static HtmlParseMode? HiddenContent(string element) => element switch
    {
        "script" => HtmlParseMode.Script,
        "style" or "noscript" or "iframe" or "noframes" or "noembed" => HtmlParseMode.Rawtext,
        "title" => HtmlParseMode.RCData,
        "template" => HtmlParseMode.PCData,
        _ => null,
    };

    /// <summary>Appends with each run of white space made one space, or one line end where a block begins or ends.</summary>
    private static void Append(StringBuilder text, string data, ref char gap)
    {
        foreach (char c in data)
        {
            if (char.IsWhiteSpace(c))
            {
                gap = gap == '\0' ? ' ' : gap;
                continue;
            }

            if (gap != '\0' && text.Length > 0)
            {
                text.Append(gap);
            }

            text.Append(c);
            gap = '\0';
        }
    }
}
