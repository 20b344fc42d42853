using System.Globalization;
using System.Text;
using System.Text.Unicode;
using LshIndex.Tool.Input.Bytes;
using LshIndex.Tool.Items;

namespace LshIndex.Tool.Input.Tables;

/// <summary>How a table is laid out, judged from its first rows.</summary>
/// <param name="Delimiter">What separates cells.</param>
/// <param name="TitleRows">The rows before the table that are not blank. A <c>sep=</c> line is not counted.</param>
/// <param name="HasSepLine">Whether the first line names the delimiter, as spreadsheets allow.</param>
/// <param name="Rows">The sampled rows from the header on, without blank ones.</param>
internal sealed record TableShape(char Delimiter, int TitleRows, bool HasSepLine, IReadOnlyList<string[]> Rows)
{
    public const int SampledRows = 200;

    private const int MostTitleRows = 20;

    /// <param name="sample">The start of the file.</param>
    /// <param name="isWhole">Whether the sample's last line is complete.</param>
    /// <param name="delimiters">The possible delimiters, likeliest first.</param>
    /// <param name="names">Names that the header is expected to hold.</param>
    /// <param name="hasHeader">False if the first row is known to be data.</param>
    public static TableShape Detect(ReadOnlySpan<byte> sample, bool isWhole, string delimiters, IReadOnlyList<string> names, bool hasHeader)
    {
        if (!isWhole && sample.LastIndexOfAny((byte)'\n', (byte)'\r') is > 0 and int lastLineEnd)
        {
            sample = sample[..lastLineEnd];
        }

        int firstLineEnd = sample.IndexOfAny((byte)'\n', (byte)'\r') is >= 0 and int end ? end : sample.Length;
        char? declared = Encoding.Latin1.GetString(sample[..firstLineEnd]).Trim('"', ' ').ToLowerInvariant() is ['s', 'e', 'p', '=', char sep, ..] ? sep : null;
        if (declared is not null)
        {
            sample = sample[firstLineEnd..];
            delimiters = delimiters.Length > 1 && RowParser.CanDelimit(declared.Value) ? $"{declared}" : delimiters;
        }

        (TableShape Shape, (int, double, int) Merit)? best = null;
        foreach (char delimiter in delimiters)
        {
            List<string[]> rows = ReadRows(sample, delimiter);
            int titleRows = hasHeader ? FindHeader(rows, names) : 0;
            var shape = new TableShape(delimiter, titleRows, declared is not null, rows[titleRows..]);
            (int, double, int) merit = (shape.Rows.Count > 0 && hasHeader ? CountNames(shape.Rows[0], names) : 0, shape.Regularity(), -titleRows);
            best = best is null || merit.CompareTo(best.Value.Merit) > 0 ? (shape, merit) : best;
        }

        return best!.Value.Shape;
    }

    /// <summary>Whether a row could name columns: none of its cells is a number or a sentence.</summary>
    public static bool LooksLikeHeader(string[] row) => !Array.Exists(row, cell => Numbers.IsNumber(cell) || IsSentence(cell));

    /// <summary>
    /// Whether a first row is a vector. A data frame without column names writes 0, 1, 2 and so on as its header.
    /// </summary>
    public static bool IsVector(string[] row) =>
        Array.TrueForAll(row, Numbers.AreNumbers)
            && (row.Length < 4 || row.Where((cell, i) => cell != i.ToString(CultureInfo.InvariantCulture)).Any());

    private static bool IsSentence(string cell) => cell.AsSpan().Count(' ') >= (cell.EndsWith('.') ? 2 : 4);

    private static int Width(string[] row) => Array.FindLastIndex(row, cell => cell != "") + 1;

    private static int Filled(string[] row) => row.Count(cell => cell != "");

    private static int CountNames(string[] row, IReadOnlyList<string> names) => names.Count(name => Names.IndexOf(row, name) >= 0);

    private static List<string[]> ReadRows(ReadOnlySpan<byte> sample, char delimiter)
    {
        using var window = new ByteWindow(new MemoryStream(sample.ToArray()), Sniffer.SampleSize);
        using var parser = new RowParser(window, delimiter);
        List<string[]> rows = [];
        while (rows.Count < SampledRows && parser.Read())
        {
            if (!RowParser.IsBlank(parser.Cells))
            {
                rows.Add(Array.ConvertAll(parser.Cells, cell => Encoding.Latin1.GetBytes(cell) is var bytes && Utf8.IsValid(bytes) ? Encoding.UTF8.GetString(bytes) : cell));
            }
        }

        return rows;
    }

    /// <summary>The number of rows that stand above the header.</summary>
    public static int FindHeader(List<string[]> rows, IReadOnlyList<string> names)
    {
        if (rows.Count == 0)
        {
            return 0;
        }

        // By its form, the header is the first row as wide as most are. An unnamed first column is a data frame's index.
        List<string[]> top = rows[..Math.Min(rows.Count, MostTitleRows + 1)];
        int usual = rows.CountBy(Width).MaxBy(width => (width.Value, width.Key)).Key;
        int byForm = Math.Max(0, top.FindIndex(row => Width(row) >= usual && (usual < 2 || Filled(row) > 1 || row[0] == "")));
        if (byForm > 0 && !LooksLikeHeader(top[byForm]) && top.FindLastIndex(byForm - 1, row => Filled(row) > 1) is >= 0 and int narrower)
        {
            byForm = narrower;
        }

        // One expected name further down may be mere data, unless what stands above it is no header.
        int most = top.Max(row => CountNames(row, names));
        int byName = top.FindIndex(row => CountNames(row, names) == most);
        bool isLikelier = usual < 2 || Names.AreSame(top[byName][0], "id") || !LooksLikeHeader(top[byForm]);
        bool isTrusted = most > 1 || byName <= byForm || (byName <= byForm + 3 && LooksLikeHeader(top[byName]) && isLikelier);
        return most > 0 && isTrusted ? byName : byForm;
    }

    /// <summary>From 0 to 1: how well this delimiter explains the rows.</summary>
    private double Regularity()
    {
        if (Rows.Count == 0 || (Rows[0].Length == 1) != (Delimiter == RowParser.NoDelimiter))
        {
            return 0;
        }

        if (Delimiter == RowParser.NoDelimiter)
        {
            return Rows[0][0].AsSpan().ContainsAny(",;\t") ? 0.01 : 0.5;
        }

        // Sentences with a comma each, under a one-word header, only look like a table under a title.
        double share = Rows.Count(row => row.Length >= Width(Rows[0]) && Width(row) <= Rows[0].Length) / (double)Rows.Count;
        return TitleRows > 0 && Array.Exists(Rows[0], IsSentence) ? share / 4 : share >= 0.9 ? 1 : share;
    }
}
