using System.Net;
using System.Text;
using LshIndex.Tool.Input.Skipping;

namespace LshIndex.Tool.Report;

/// <summary>
/// What every report has. It needs no other file, and its policy lets it load nothing and run only its own script.
/// </summary>
internal static class PageFrame
{
    /// <param name="page">Gets the whole page.</param>
    /// <param name="heading">What it is about, up to the name.</param>
    /// <param name="name">Of the input or index.</param>
    /// <param name="space">Shown at the foot.</param>
    /// <param name="json">The data that report.js draws; null for a page without a script.</param>
    /// <param name="body">HTML.</param>
    public static void Write(TextWriter page, string heading, string name, Space space, string? json, string body)
    {
        (string style, string? script) = (Resource("report.css"), json is null ? null : Resource("report.js"));
        string sources = $"style-src '{Hash(style)}'; {(script is null ? "" : $"script-src '{Hash(script)}'; ")}";
        string scripts = script is null ? "" : $"""
            <script id="data" type="application/json">{json}</script>
            <script>{script}</script>

            """;
        page.Write($"""
            <!DOCTYPE html>
            <html lang="en">
            <head>
            <meta charset="utf-8">
            {OwnFiles.ReportMark}
            <meta http-equiv="Content-Security-Policy" content="default-src 'none'; {sources}base-uri 'none'; form-action 'none'">
            <meta name="viewport" content="width=device-width, initial-scale=1">
            <title>{heading} {Escape(name)}</title>
            <style>{style}</style>
            </head>
            <body>
            <main>
            <h1>{heading} <bdi>{Escape(name)}</bdi></h1>
            {body}
            </main>
            <footer>Made by lshindex with <code>{Escape(space.ToString())}</code></footer>
            {scripts}</body>
            </html>

            """);
    }

    /// <summary>What the run said on standard error that bears on its results.</summary>
    public static string Warnings(IReadOnlyList<string> lines)
    {
        IEnumerable<string> items = lines.Select(line => line.Split(": ", 2) switch
        {
            ["note", string note] => $"<li>{Escape(note)}</li>",
            ["warning", string warning] => $"<li><strong>Warning:</strong> {Escape(warning)}</li>",
            _ when line.StartsWith(' ') => $"""<li class="detail">{Escape(line.Trim())}</li>""",
            _ => $"<li><strong>{Escape(line)}</strong></li>",
        });
        string content = $"<summary>Notes and warnings of this run</summary><ul>{string.Concat(items)}</ul>";
        return lines.Count == 0 ? "" : $"""<details id="warnings" class="notice" open>{content}</details>""";
    }

    public static string Escape(string text) => WebUtility.HtmlEncode(Excerpt.Visible(text));

    private static string Hash(string source) => $"sha256-{Convert.ToBase64String(Sha256.Of(Encoding.UTF8.GetBytes(source)))}";

    // A browser hashes a script after it has turned each line end into a line feed.
    private static string Resource(string name)
    {
        using var reader = new StreamReader(typeof(PageFrame).Assembly.GetManifestResourceStream(typeof(PageFrame), name)!);
        return reader.ReadToEnd().ReplaceLineEndings("\n");
    }
}
