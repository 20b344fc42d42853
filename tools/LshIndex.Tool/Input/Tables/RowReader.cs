using System.Text;
using System.Text.Json;
using LshIndex.Tool.Input.Fields;
using LshIndex.Tool.Input.Readers;
using LshIndex.Tool.Items;

namespace LshIndex.Tool.Input.Tables;

/// <summary>Makes records of rows of cells, whichever format they were saved in.</summary>
internal abstract class RowReader(ReaderContext context) : RecordReader(context)
{
    private readonly JsonItems _json = new(context);

    /// <summary>A cell of the current row; null if the row is too short for it.</summary>
    protected abstract string? Cell(int column);

    /// <summary>Whether a column's cells are lists or objects, given as JSON.</summary>
    protected virtual bool IsNested(int column) => false;

    protected virtual BadRecordException ShortRow() => new("The row lacks a cell.");

    /// <summary>Says where the table starts, unless its first row is clearly the header.</summary>
    /// <param name="header">The names of the columns.</param>
    /// <param name="firstRow">The row under it.</param>
    /// <param name="place">Such as "Line 3".</param>
    protected void NoteDoubtfulHeader(string[] header, string[]? firstRow, string place)
    {
        bool isNamed = Context.Codec is RecordCodec { Fields: not null }
            || (Context.Settings.IdField ?? Context.Settings.ItemField) is not null
            || Array.Exists(
                header, name => Names.AreSame(name, "id") || Names.AreSame(name, "text") || Names.AreSame(name, "value"));

        // A header shows itself by standing over numbers. Over words alone, it could be one more of them.
        if (!isNamed && !(TableShape.LooksLikeHeader(header) && firstRow is not null && Array.Exists(firstRow, Numbers.IsNumber)))
        {
            Context.Note($"{place} is taken for the header. If it is data, give --no-header.");
        }
    }

    /// <summary>Sets the record from the current row.</summary>
    protected void Take(Columns columns)
    {
        try
        {
            Id = Value(columns.Id)?.Trim();
            Extras = columns.Extras.Length == 0 ? [] : Array.ConvertAll(columns.Extras, Value);
            Item = (Context.Codec, columns.Item) switch
            {
                (RecordCodec records, _) => records.FromValues(Array.ConvertAll(columns.Item, Value)),
                (_, [CellPath only]) => ItemOf(only),
                (VectorCodec, _) => Array.ConvertAll(columns.Item, cell => (float)Numbers.Parse(Value(cell) ?? throw ShortRow())),
                (StringCodec, _) => string.Join('\n', columns.Item.Select(ItemOf).Where(text => text is not "")),
                (ItemCodec codec, _) =>
                    codec.FromText(string.Join(' ', columns.Item.Select(cell => Value(cell) ?? throw ShortRow()))),
            };
        }
        catch (JsonException)
        {
            throw new BadRecordException("A path leads into a cell that does not hold valid JSON.");
        }
    }

    private object ItemOf(CellPath path)
    {
        string cell = Cell(path.Column) ?? throw ShortRow();
        if (cell == "" || (path.Inside == "" && !IsNested(path.Column)))
        {
            return Context.Codec.FromText(cell);
        }

        Utf8JsonReader value = JsonPath.Open(Find(cell, path));
        return _json.From(ref value, isChosen: Context.Settings.ItemField is not null);
    }

    private string? Value(CellPath path)
    {
        string? cell = path.Column < 0 ? null : Cell(path.Column);
        if (path.Inside == "" || string.IsNullOrEmpty(cell))
        {
            return cell;
        }

        Utf8JsonReader value = JsonPath.Open(Find(cell, path));
        return JsonValues.GetScalar(ref value, $"The field '{path.Inside}'");
    }

    private static byte[] Find(string cell, CellPath path) =>
        JsonPath.Find(Encoding.UTF8.GetBytes(cell), path.Inside)
            ?? throw new BadRecordException($"The cell has no field '{path.Inside}'.");
}
