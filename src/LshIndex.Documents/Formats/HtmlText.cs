using AngleSharp.Html;
using AngleSharp.Html.Parser;
using AngleSharp.Html.Parser.Tokens;
using AngleSharp.Text;
using LshIndex.Documents.Limits;

namespace LshIndex.Documents.Formats;

/// <summary>
/// The text that a page shows. It works on tokens: building the tree takes quadratic time on deeply nested pages.
/// </summary>
internal static class HtmlText
{
    // Every other element separates words.
    private static readonly HashSet<string> Inline =
    [
        "a", "abbr", "b", "bdi", "bdo", "big", "cite", "code", "data", "del", "dfn", "em", "font", "i", "ins", "kbd", "mark",
        "nobr", "q", "s", "samp", "small", "span", "strike", "strong", "sub", "sup", "time", "tt", "u", "var", "wbr",
    ];

    public static string Extract(string page, Budget? budget = null)
    {
        using var tokenizer = new HtmlTokenizer(new TextSource(page), HtmlEntityProvider.ResolverExtended);
        var text = new TextBuilder(budget);
        string? hiddenUntil = null;
        for (HtmlToken token = tokenizer.Get(); token.Type != HtmlTokenType.EndOfFile; token = tokenizer.Get())
        {
            budget?.StartStep();
            budget?.Check();
            if (token.Type == HtmlTokenType.Character && hiddenUntil is null)
            {
                text.Append(token.Data);
            }
            else if (token is HtmlTagToken tag)
            {
                if (!Inline.Contains(tag.Name))
                {
                    text.EndLine();
                }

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
}
