using System.Text;

namespace LshIndex.Tool.Input;

internal enum InputFormat
{
    Jsonl,
    Json,
    Csv,
    Tsv,
    Lines,
    Text,
    Html,
    Fvecs,
    Npy,
    Pdf,
    Docx,
    Odt,
    Rtf,
    Eml,
    Mbox,
    Xlsx,
    Parquet,
}

/// <summary>What to read and how. A null is left to detection.</summary>
internal sealed record InputSettings(IReadOnlyList<string> Paths)
{
    public InputFormat? Format { get; init; }

    public Encoding? Encoding { get; init; }

    public char? Delimiter { get; init; }

    public bool HasNoHeader { get; init; }

    public string? IdField { get; init; }

    /// <summary>A name; or else a path, or a list of names and paths.</summary>
    public string? ItemField { get; init; }

    public bool StripsHtml { get; init; }

    public string? Sheet { get; init; }

    /// <summary>Fields that take no part in matching, and are handed on as <see cref="InputRecord.Extras"/>.</summary>
    public ExtraField[] ExtraFields { get; init; } = [];

    /// <summary>Says why the verb cannot take a record, which is then a bad one; or gives null.</summary>
    public Func<InputRecord, string?>? Refusal { get; init; }

    public string KeyPrefix { get; init; } = "";

    public bool SkipsBad { get; init; }

    /// <summary>Whether a record from a pipe is wanted as soon as it arrives. Detection then makes do with what has come.</summary>
    public bool IsLive { get; init; }

    /// <summary>A folder to pass over inside the inputs: the index itself.</summary>
    public string? ExcludedFolder { get; init; }

    /// <summary>When set, the inputs will be read again: each record's place is noted, and pipes are copied into this folder.</summary>
    public string? RereadFolder { get; init; }
}

/// <summary>A field, the flag that names it, and its place among a record's <see cref="InputRecord.Extras"/>.</summary>
internal sealed record ExtraField(string Name, string Flag, int Position)
{
    /// <summary>Trimmed; null where the record has none.</summary>
    public string? ValueIn(InputRecord record) =>
        Position < record.Extras.Length && record.Extras[Position]?.Trim() is { Length: > 0 } value ? value : null;
}

/// <summary>One item as read.</summary>
/// <param name="Key">Its id, path or number, after the key prefix.</param>
/// <param name="Item">Of the space's item type.</param>
/// <param name="IsNumbered">Whether the record has no id, so that its key is its number.</param>
/// <param name="Extras">The values of <see cref="InputSettings.ExtraFields"/>. Empty for a record without fields.</param>
internal readonly record struct InputRecord(string Key, object Item, bool IsNumbered, string?[] Extras);
