namespace LshIndex.Tool.Report;

/// <summary>Writes shared passages as a page that has no script.</summary>
internal static class PassagePage
{
    public static void Write(TextWriter page, PassageReport report, IReadOnlyList<string> warnings)
    {
        var list = new PassageList(report);
        string shortened = $"To stay quick, this page lists the first {list.Count:N0} of {report.Count:N0}. "
            + "The totals and the command’s output cover them all.";
        string notice = report.Count == 0 ? "No passage was found." : list.Count < report.Count ? shortened : "";
        string totals = string.Concat(report.Totals.Select(total => $"<div><dt>{total.Name}</dt><dd>{total.Value}</dd></div>"));
        PageFrame.Write(page, report.Heading, report.Name, report.Space, json: null, $"""
            <p class="lead">A passage is a shared run of {report.Space.Settings["min-words"]} words or more, or a stretch that is
            much the same after edits. It may be a fair quotation or a stock phrase. Those with the most in common come first.</p>
            <dl class="totals">{totals}</dl>
            {PageFrame.Warnings(warnings)}
            {(notice == "" ? "" : $"""<p class="notice">{notice}</p>""")}
            {list}
            """);
    }
}
