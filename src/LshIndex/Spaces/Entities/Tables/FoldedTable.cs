using System.IO.Hashing;
using LshIndex.Hashing;

namespace LshIndex.Spaces.Entities;

/// <summary>
/// Collects records, folded. Records of one scope that fold alike share a row, so that copies cost nothing later.
/// </summary>
internal sealed class FoldedTable(EntityScheme scheme)
{
    private readonly EntityFolder _folder = scheme.CreateFolder();
    private readonly (bool, string?)[] _scratch = new (bool, string?)[scheme.Names.Length];
    private readonly Buffer<byte> _content = new(), _folded = new();
    private Dictionary<UInt128, int> _rows = [];

    public int Fields => _scratch.Length;

    /// <summary>By row.</summary>
    public List<byte[]> Texts { get; } = [];

    /// <summary>By row. Rows of different scopes never meet.</summary>
    public List<int> Scopes { get; } = [];

    /// <summary>By row, whether several records share it.</summary>
    public List<bool> HasCopies { get; } = [];

    /// <summary>By record.</summary>
    public List<int> RowOf { get; } = [];

    public bool IsBlank => Texts.TrueForAll(text => text.Length == Fields);

    /// <exception cref="ArgumentException">The space refuses the record.</exception>
    public void Add(IReadOnlyDictionary<string, string?> record, string? key, int scope)
    {
        try
        {
            scheme.Layout.Encode(record ?? throw new InvalidItemException("is null"), _scratch, _content);
        }
        catch (InvalidItemException invalid)
        {
            string which = key is null ? $"at position {RowOf.Count}" : $"'{key}'";
            throw new ArgumentException($"The record {which} {invalid.Message}.");
        }

        _folder.Fold(_content.Span, _folded);
        UInt128 digest = XxHash128.HashToUInt128(_folded.Span, scope);
        if (_rows.TryAdd(digest, Texts.Count))
        {
            RowOf.Add(Texts.Count);
            Texts.Add(_folded.Span.ToArray());
            Scopes.Add(scope);
            HasCopies.Add(false);
        }
        else
        {
            RowOf.Add(_rows[digest]);
            HasCopies[RowOf[^1]] = true;
        }
    }

    /// <summary>Records added from now on share no row with those before.</summary>
    public void EndTable() => _rows = [];
}
