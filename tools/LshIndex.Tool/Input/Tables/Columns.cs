using System.Globalization;
using System.Text;
using LshIndex.Tool.Input.Fields;
using LshIndex.Tool.Input.Readers;
using LshIndex.Tool.Items;

namespace LshIndex.Tool.Input.Tables;

/// <summary>Where a field lies in a row.</summary>
/// <param name="Column">Counts from 0, and -1 means none.</param>
/// <param name="Inside">A path into the JSON that the cell holds; empty for the cell itself.</param>
internal readonly record struct CellPath(int Column, string Inside = "");

/// <summary>Which of a table's columns hold the id and the item.</summary>
internal sealed class Columns
{
    // The longest column is the obvious one when its cells are this many times the length of the next one's.
    private const int ObviousLead = 3;

    private readonly ReaderContext _context;
    private readonly string[] _header;
    private readonly IReadOnlyList<string[]> _sample;

    public Columns(ReaderContext context, string[] header, IReadOnlyList<string[]> sample)
    {
        (_context, _header, _sample) = (context, header, sample);
        Id = context.Settings.IdField is { } id ? Require(id, "--id") : new CellPath(Names.IndexOf(header, "id"));
        Extras = Array.ConvertAll(context.Settings.ExtraFields, extra => Require(extra.Name, extra.Flag));
        if (Id.Column < 0 && Names.LooksLikeId(header[0]))
        {
            context.Note($"Keys are record numbers, as there is no column 'id'. For other keys, give --id {Wording.Argument(header[0])}.");
        }

        Item = context.Codec is RecordCodec records ? FieldsOf(records)
            : context.Settings.ItemField is { } field ? RequireAll(field)
            : Array.ConvertAll(ChooseItem(), column => new CellPath(column));
    }

    public CellPath Id { get; }

    public CellPath[] Extras { get; }

    /// <summary>One column; or one for each part of a text, field of a record, or dimension of a vector.</summary>
    public CellPath[] Item { get; }

    /// <summary>The columns that any of these lie in.</summary>
    public int[] Used => [.. Item.Append(Id).Concat(Extras).Select(cell => cell.Column).Where(column => column >= 0).Distinct()];

    /// <summary>The names of columns that have no header.</summary>
    public static string[] Numbered(int count) =>
        [.. Enumerable.Range(1, count).Select(number => number.ToString(CultureInfo.InvariantCulture))];

    /// <summary>Names that the header is expected to hold.</summary>
    public static string[] ExpectedNames(ReaderContext context) =>
    [
        context.Settings.IdField ?? "id",
        .. context.Codec is RecordCodec records ? records.Fields ?? []
            : context.Settings.ItemField is not { } field ? ["text", "value"]
            : JsonPath.Split(field).Prepend(field).Distinct(),
    ];

    // A name that exists as typed wins over its reading as a list.
    private CellPath[] RequireAll(string field) =>
        Names.IndexOf(_header, field) < 0 && JsonPath.Split(field) is { Length: > 1 } parts
        ? Array.ConvertAll(parts, part => Require(part, "--field"))
        : [Require(field, "--field")];

    private CellPath Require(string name, string flag)
    {
        CellPath[] paths = Names.IndexOf(_header, name) is >= 0 and int exact
            ? [new CellPath(exact)]
            : [.. _header.Select((column, i) => new CellPath(i, JsonPath.After(column, name) ?? ""))
                .Where(path => path.Inside != "")];
        return paths.Length > 0
            ? paths.MinBy(path => path.Inside.Length)
            : throw new BadFileException($"There is no column '{name}' for {flag}. The header has {Wording.List(_header)}.");
    }

    private CellPath[] FieldsOf(RecordCodec codec)
    {
        if (codec.Fields is null)
        {
            codec.ChooseFields(
                _header, [.. Extras.Prepend(Id).Select(cell => _header.ElementAtOrDefault(cell.Column))], _context.Note);
        }

        return [.. codec.Fields.Select(field => Require(field, "--fields"))];
    }

    private int[] ChooseItem()
    {
        // An unnamed first column is a data frame's row number.
        int[] free = [.. Enumerable.Range(0, _header.Length).Where(i => i != Id.Column && !Extras.Contains(new CellPath(i))
            && (i > 0 || _header.Length == 1 || _header[0] != ""))];
        free = free is [0, _, ..] && Names.LooksLikeId(_header[0]) ? free[1..] : free;
        int[] numeric = Array.FindAll(free, IsNumeric);
        int[] others = [.. free.Except(numeric).Where(column => Cells(column).Any())];
        foreach (string name in (string[])[_context.Codec.FieldName, "text", "value"])
        {
            // A column of amounts is often called "value".
            if (Names.IndexOf(_header, name) is >= 0 and int column && (name == "text" || others.Length == 0 || !numeric.Contains(column))
                && (_context.Codec is not VectorCodec || numeric.Length < 2))
            {
                return [column];
            }
        }

        if (_context.Codec is VectorCodec && numeric.Length > 1)
        {
            if (others.Length > 0)
            {
                _context.Note($"The vectors are the {numeric.Length} columns of numbers. Left out: {Wording.List(others.Select(column => _header[column]))}.");
            }

            CheckDecimalMark([.. numeric.SelectMany(Cells)]);
            return numeric;
        }

        // Links are long, and alike wherever they lead.
        int[] prose = Array.FindAll(others, column => !Mostly(column, IsAddress));
        bool prefersProse = _context.Codec is StringCodec
            && Array.Exists(prose, column => Mostly(column, cell => cell.Contains(' ') || !Ascii.IsValid(cell)));
        return [Longest(prefersProse ? prose : others.Length > 0 ? others : free)];
    }

    // 1,234 is a little over one or over a thousand, and only the other cells can tell which.
    private void CheckDecimalMark(string[] cells)
    {
        string[] withComma = Array.FindAll(cells, cell => cell.Contains(',') && Numbers.IsNumber(cell));
        if (withComma.Length > 0 && Array.Exists(cells, cell => cell.Contains('.')))
        {
            throw new BadFileException(
                $"Some numbers have a point and some a comma, such as {Wording.Quote(withComma[0])}. Save them with one decimal mark and no thousands separators.");
        }

        if (withComma.Length > 0 && Array.TrueForAll(withComma, cell => cell.TrimStart('-') is [not '0', .., ',', _, _, _]))
        {
            _context.Note($"The comma in {Wording.Quote(withComma[0])} is read as a decimal mark. If it separates thousands, save the numbers without it.");
        }
    }

    private int Longest(int[] candidates)
    {
        (int Column, long Length)[] ranked = [.. candidates.Select(column => (column, Cells(column).Sum(cell => (long)cell.Length))).OrderByDescending(c => c.Item2)];
        if (ranked.Length == 0)
        {
            throw new BadFileException($"There is no column for the item. The header has {Wording.List(_header)}. Name one with --field.");
        }

        string chosen = _header[ranked[0].Column];
        string[] rivals = [.. ranked.Skip(1).Where(other => other.Length * ObviousLead >= ranked[0].Length).Select(other => _header[other.Column])];
        string doubt = rivals.Length == 0
            ? ""
            : $", which is a guess: there is also {Wording.List(rivals)}. Choose with --field NAME, or compare several with --space records";
        _context.Note($"Comparing the column {Wording.Quote(chosen)}{doubt}.");
        return ranked[0].Column;
    }

    private static bool IsAddress(string cell) =>
        !cell.Contains(' ')
            && (cell.Contains("://", StringComparison.Ordinal) || cell.StartsWith("www.", StringComparison.OrdinalIgnoreCase));

    private bool Mostly(int column, Func<string, bool> holds) => Cells(column).Count(holds) * 2 >= Cells(column).Count();

    private IEnumerable<string> Cells(int column) => _sample.Where(row => column < row.Length && row[column] != "").Select(row => row[column]);

    private bool IsNumeric(int column) => _sample.Count == 0 || (Cells(column).Count(Numbers.LooksLikeNumber) is > 0 and int count && count * 2 >= Cells(column).Count());
}
