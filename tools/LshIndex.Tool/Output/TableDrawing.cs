using LshIndex.Tool.Hosting;
using Spectre.Console;

namespace LshIndex.Tool.Output;

internal enum Emphasis
{
    None,
    Strong,
}

internal sealed record TableRow(Emphasis Emphasis, params string[] Cells);

/// <summary>Draws a table with Spectre.Console. Cells are never read as markup, and their control codes are defused.</summary>
internal static class TableDrawing
{
    /// <summary>No terminal shows more of a cell than this.</summary>
    public const int LongestCell = 300;

    /// <param name="headings">With headings, the last column is cut to fit its line. Without them, it wraps.</param>
    /// <param name="rows">At least one, all of one length.</param>
    /// <param name="session">Gives the width and whether to use colour.</param>
    public static string Draw(string[] headings, IReadOnlyList<TableRow> rows, Session session)
    {
        int width = Math.Max(session.OutputIsTerminal ? session.Width() : 120, 30);
        string[][] cells = [.. rows.Select(row => Array.ConvertAll(row.Cells, SafeText.ForTerminal))];

        // A last column with nothing in it belongs to an index without content.
        int columns = cells[0].Length - (cells[0].Length > 1 && Array.TrueForAll(cells, row => row[^1] == "") ? 1 : 0);
        var table = new Table { Border = headings.Length > 0 ? TableBorder.Rounded : TableBorder.None, ShowHeaders = headings.Length > 0 };
        table.BorderStyle = new Style(Color.Grey);
        int left = width - (3 * columns) - 1;
        for (int i = 0; i < columns; i++)
        {
            string heading = headings.ElementAtOrDefault(i) ?? "";
            int needed = Math.Max(cells.Max(row => row[i].GetCellWidth()), heading.Length);
            int given = Math.Max(1, Math.Min(needed, i < columns - 1 ? left / 2 : left));
            left -= given;
            table.AddColumn(new TableColumn(new Text(heading)) { Width = given, Alignment = heading == "Score" ? Justify.Right : Justify.Left });
        }

        for (int r = 0; r < rows.Count; r++)
        {
            Style style = rows[r].Emphasis == Emphasis.Strong ? new Style(Color.Teal, decoration: Decoration.Bold) : Style.Plain;
            table.AddRow(cells[r].Take(columns).Select((cell, i) =>
                new Text(headings.Length > 0 && i == cells[r].Length - 1 ? Fit(cell, table.Columns[i].Width!.Value) : cell, style)));
        }

        return Render(table, width, session.OutputIsTerminal && session.AllowsColour);
    }

    private static string Fit(string text, int width)
    {
        string fitted = text;
        for (int length = width; length > 1 && fitted.GetCellWidth() > width; length--)
        {
            fitted = Wording.Shorten(text, length);
        }

        return fitted;
    }

    private static string Render(Table table, int width, bool hasColour)
    {
        using var text = new StringWriter();
        IAnsiConsole console = AnsiConsole.Create(new AnsiConsoleSettings
        {
            Ansi = hasColour ? AnsiSupport.Yes : AnsiSupport.No,
            ColorSystem = hasColour ? ColorSystemSupport.Standard : ColorSystemSupport.NoColors,
            Interactive = InteractionSupport.No,
            Out = new AnsiConsoleOutput(text),
            Enrichment = new ProfileEnrichment { UseDefaultEnrichers = false },
        });
        (console.Profile.Width, console.Profile.Capabilities.Unicode) = (width, true);
        console.Write(table);
        return text.ToString();
    }
}
