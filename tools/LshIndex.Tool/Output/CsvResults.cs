using System.Text;
using LshIndex.Tool.Hosting;
using LshIndex.Tool.Items;

namespace LshIndex.Tool.Output;

/// <summary>Results as CSV, a row a match or passage, under a header that comes with the first row.</summary>
internal sealed class CsvResults(Session session) : ResultWriter(session)
{
    private readonly bool _isTerminal = session.OutputIsTerminal;
    private bool _hasHeader;

    public override void Write(Pair pair)
    {
        object?[] cells = [Label(pair.A), Label(pair.B), pair.Score];
        if (pair.Overlap is { } overlap)
        {
            WritePassages("a,b,score,share", [.. cells, overlap.Share], overlap, pair.IsCapped);
        }
        else
        {
            WriteRow("a,b,score", cells);
        }
    }

    public override void Write(Cluster group)
    {
        foreach (Match duplicate in group.Duplicates)
        {
            WriteRow("keep,key,score", Label(group.Keep), Label(duplicate.Key), duplicate.Score);
        }
    }

    public override void Write(AddResult result) =>
        WriteRow("key,added,duplicateOf,score,keyInUse", result.Key, result.Added, result.DuplicateOf, result.Score, result.KeyInUse);

    public override void WriteAnswer(string query, Func<string?> describeQuery, IReadOnlyList<Match> matches)
    {
        foreach (Match? match in matches.Cast<Match?>().DefaultIfEmpty())
        {
            object?[] cells = [query, match?.Key, match?.Score];
            if (matches is PassageMatches found)
            {
                WritePassages("query,key,score", cells, match?.Overlap, found.IsCapped);
            }
            else
            {
                WriteRow("query,key,score", cells);
            }
        }
    }

    public override void WriteItem(string key, object? item, ItemCodec codec)
    {
        if (item is null)
        {
            WriteRow("id", key);
            return;
        }

        var json = new StringBuilder();
        codec.AppendJson(json, item);
        WriteRow($"id,{codec.FieldName}", key, json[0] == '"' ? codec.Describe(item) : json.ToString());
    }

    public override void WriteFacts(params Fact[] facts) =>
        WriteRow(string.Join(',', facts.Select(fact => SafeText.ForCsv(fact.Name))), [.. facts.Select(fact => fact.Value)]);

    private void WritePassages(string header, object?[] cells, Overlap? overlap, bool isCapped)
    {
        foreach (Passage? passage in overlap?.Passages.Cast<Passage?>() ?? [null])
        {
            object?[] row = [.. cells, overlap?.StoredShare, .. PassageFacts.Cells(passage), isCapped];
            WriteRow($"{header},storedShare,{PassageFacts.Columns},capped", row);
        }
    }

    private void WriteRow(string header, params object?[] cells)
    {
        if (!_hasHeader)
        {
            _hasHeader = true;
            Output.Text.Append(header);
            Output.EndLine();
        }

        Output.Text.AppendJoin(',', cells.Select(Cell));
        Output.EndLine();
    }

    private string Cell(object? value) =>
        value is ValueType ? Fact.Format(value) : SafeText.ForCsv(_isTerminal ? SafeText.ForTerminal(Fact.Format(value)) : Fact.Format(value));
}
