using System.Text;
using LshIndex.Tool.Input.Bytes;
using LshIndex.Tool.Items;

namespace LshIndex.Tool.Input.ParquetFiles;

/// <summary>Puts some of a Parquet file's columns together into rows of text. Lists, maps and groups become JSON.</summary>
/// <param name="file">Seekable. Left open.</param>
/// <param name="footer">The file's.</param>
/// <param name="columns">The positions of the wanted columns. The others are not read.</param>
/// <param name="wantsHex">See <see cref="LeafText"/>.</param>
internal sealed class ParquetRows(Stream file, ParquetFooter footer, int[] columns, bool wantsHex = false)
{
    private readonly ColumnCursor[] _cursors = ColumnCursor.ForEachLeaf(file, footer);
    private readonly LeafText[] _texts = Array.ConvertAll(footer.Root.Leaves, leaf => new LeafText(leaf, wantsHex));
    private readonly StringBuilder _json = new();
    private int _nextGroup;
    private long _rowsLeft;

    /// <summary>The current row. A null, and a column that is not read, is empty.</summary>
    public string[] Cells { get; } = [.. footer.Root.Children.Select(_ => "")];

    public bool Read()
    {
        try
        {
            while (_rowsLeft == 0 && _nextGroup < footer.RowGroups.Length)
            {
                Open(footer.RowGroups[_nextGroup++]);
            }

            if (_rowsLeft == 0)
            {
                return false;
            }

            foreach (int column in columns)
            {
                Cells[column] = CellOf(footer.Root.Children[column]);
            }

            _rowsLeft--;
            return true;
        }
        catch (Exception e) when (ParquetFooter.IsDamage(e))
        {
            throw ParquetFooter.Damaged();
        }
    }

    private void Open(RowGroup group)
    {
        _rowsLeft = group.Rows;
        foreach (SchemaNode leaf in columns.SelectMany(column => footer.Root.Children[column].Leaves))
        {
            _cursors[leaf.FirstLeaf].Open(group);
        }
    }

    private string CellOf(SchemaNode column)
    {
        if (!column.IsNested)
        {
            return TakeValue(column) ?? "";
        }

        _json.Clear();
        Append(column);
        return _json.Equals("null") ? "" : _json.ToString();
    }

    private string? TakeValue(SchemaNode leaf)
    {
        ColumnCursor cursor = _cursors[leaf.FirstLeaf];
        string? text = cursor.Definition == leaf.Definition ? _texts[leaf.FirstLeaf].Format(cursor.Value) : null;
        cursor.Advance();
        return text;
    }

    /// <summary>An absent node has one entry in each of its columns, which this passes over.</summary>
    private bool SkipIfAbsent(SchemaNode node)
    {
        if (_cursors[node.FirstLeaf].Definition >= node.Definition)
        {
            return false;
        }

        Array.ForEach(node.Leaves, leaf => _cursors[leaf.FirstLeaf].Advance());
        return true;
    }

    private void Append(SchemaNode node)
    {
        if (node.IsRepeated)
        {
            AppendEach(node, "[]", () => AppendPresent(node));
        }
        else if (SkipIfAbsent(node))
        {
            _json.Append("null");
        }
        else
        {
            AppendPresent(node);
        }
    }

    private void AppendPresent(SchemaNode node)
    {
        if (node.Children.Count == 0)
        {
            _ = TakeValue(node) is not { } text
                ? _json.Append("null")
                : _texts[node.FirstLeaf].IsLiteral ? _json.Append(text) : _json.AppendJson(text);
        }
        else if (node.IsMap)
        {
            SchemaNode entry = node.Children[0];
            AppendEach(entry, "{}", () => AppendProperty(TakeValue(entry.Children[0]) ?? "", entry.Children[1]));
        }
        else if (node.IsList && node.Children[0] is { Children: [SchemaNode element] } list && list.Name != "array"
            && list.Name != $"{node.Name}_tuple")
        {
            AppendEach(list, "[]", () => Append(element));
        }
        else if (node.IsList)
        {
            // In the lists of old writers, the repeated node is the element itself.
            Append(node.Children[0]);
        }
        else
        {
            _json.AppendJoined("{}", node.Children, (_, child) => AppendProperty(child.Name, child));
        }
    }

    private void AppendProperty(string name, SchemaNode value)
    {
        _json.AppendJson(name).Append(':');
        Append(value);
    }

    private void AppendEach(SchemaNode repeated, string brackets, Action appendOne)
    {
        _json.Append(brackets[0]);
        for (bool hasMore = !SkipIfAbsent(repeated); hasMore;)
        {
            appendOne();
            hasMore = _cursors[repeated.FirstLeaf].Repetition == repeated.Repetition;
            _json.Append(
                _json.Length > ByteWindow.RecordLimit ? throw new BadFileException(ByteWindow.OverLimit) : hasMore ? "," : "");
        }

        _json.Append(brackets[1]);
    }
}
