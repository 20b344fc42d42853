using System.Text.RegularExpressions;
using Markdig.Renderers.Html;
using Markdig.Syntax;
using Markdig.Syntax.Inlines;

namespace LshIndex.Hosting.Tests.Docs;

/// <summary>Follows a page's relative links and images. Nothing is fetched from the network.</summary>
internal static partial class Links
{
    public static IEnumerable<string> Broken(Page page, string root) =>
        from link in Of(page)
        where !HasScheme().IsMatch(link) && !Resolves(page, link, root)
        select link;

    private static IEnumerable<string> Of(Page page) => page.Document.Descendants().SelectMany(node => node switch
    {
        LinkInline link => [link.Url],
        HtmlInline html => InHtml(html.Tag),
        HtmlBlock html => InHtml(html.Lines.ToString()),
        _ => [],
    });

    private static IEnumerable<string> InHtml(string html) => HtmlLink().Matches(html).Select(link => link.Groups[1].Value);

    private static bool Resolves(Page page, string link, string root)
    {
        string[] parts = [.. link.Split('#', 2).Select(Uri.UnescapeDataString)];
        string target = parts[0].Length == 0 ? page.FullPath : Path.GetFullPath(parts[0], Path.GetDirectoryName(page.FullPath));
        if (!Path.Exists(target) || Path.GetRelativePath(root, target).StartsWith("..", StringComparison.Ordinal))
        {
            return false;
        }

        return parts.Length == 1
            || !target.EndsWith(".md", StringComparison.Ordinal)
            || new Page(target).Document.Descendants<HeadingBlock>().Any(heading => heading.GetAttributes().Id == parts[1]);
    }

    [GeneratedRegex("^[a-z]+:")]
    private static partial Regex HasScheme();

    [GeneratedRegex("(?:href|src)=\"([^\"]*)\"")]
    private static partial Regex HtmlLink();
}
