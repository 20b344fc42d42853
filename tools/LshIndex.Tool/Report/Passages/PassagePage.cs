using LshIndex.Tool.Input.Skipping;
using static LshIndex.Tool.Report.MarkedText;

namespace LshIndex.Tool.Report;

/// <summary>Writes shared passages as one page that has no script, and whose policy lets it load nothing.</summary>
internal static class PassagePage
{
    public static void Write(TextWriter page, PassageReport report, IReadOnlyList<string> warnings)
    {
        var list = new PassageList(report);
        (string style, string name) = (HtmlReport.Resource("report.css"), Escape(report.Name));
        string notice = report.Count == 0 ? "No passage was found."
            : list.Count < report.Count ? $"To stay quick, this page lists the first {list.Count:N0} of {report.Count:N0}. The totals and the command’s output cover them all."
            : "";
        page.Write($"""
            <!DOCTYPE html>
            <html lang="en">
            <head>
            <meta charset="utf-8">
            {OwnFiles.ReportMark}
            <meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src '{HtmlReport.Hash(style)}'; base-uri 'none'; form-action 'none'">
            <meta name="viewport" content="width=device-width, initial-scale=1">
            <title>{report.Heading} {name}</title>
            <style>{style}</style>
            </head>
            <body>
            <main>
            <h1>{report.Heading} <bdi>{name}</bdi></h1>
            <p class="lead">A passage is a shared run of {report.Space.Settings["min-words"]} words or more, or a stretch that is much the same after edits.
            It may be a fair quotation or a stock phrase. Those with the most in common come first.</p>
            <dl class="totals">{string.Concat(report.Totals.Select(total => $"<div><dt>{total.Name}</dt><dd>{total.Value}</dd></div>"))}</dl>
            {HtmlReport.Warnings(warnings)}
            {(notice == "" ? "" : $"""<p class="notice">{notice}</p>""")}
            {list}
            </main>
            <footer>Made by lshindex with <code>{Escape(report.Space.ToString())}</code></footer>
            </body>
            </html>

            """);
    }
}
