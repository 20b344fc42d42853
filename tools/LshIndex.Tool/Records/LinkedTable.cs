using System.Globalization;
using LshIndex.Tool.Hosting;
using LshIndex.Tool.Input;
using LshIndex.Tool.Items;
using LshIndex.Tool.Output;
using Row = System.Collections.Generic.IReadOnlyDictionary<string, string?>;

namespace LshIndex.Tool.Records;

/// <summary>
/// One side of <c>link</c>. Ids may repeat, and recur on the other side, so the library's keys are a letter and a row's number.
/// </summary>
internal sealed class LinkedTable : IDisposable
{
    private readonly char _letter;
    private readonly List<string> _ids = [];

    public LinkedTable(char letter, InputSettings input, Session session)
    {
        (_letter, Name) = (letter, input.Paths[0] == "-" ? "standard input" : Paths.NameOf(input.Paths[0]));
        Intake = new Intake(input, Codec, session);
    }

    public string Name { get; }

    public RecordCodec Codec { get; } = new(fields: null, RecordUse.Linked);

    public Intake Intake { get; }

    public List<KeyValuePair<string, Row>> Rows { get; } = [];

    public void Read()
    {
        using ProgressBar progress = Intake.ShowProgress("Reading");
        foreach (InputRecord record in Intake.Read(space: null))
        {
            Rows.Add(new(KeyAt(Rows.Count), (Row)record.Item));
            _ids.Add(record.Key);
        }

        // The library knows a table's columns by its records, which leave out empty cells.
        (string key, Row row) = Rows.Count > 0 ? Rows[0] : throw new ToolException($"{Name} holds no records.");
        Rows[0] = new(key, Codec.Fields!.ToDictionary(field => field, row.GetValueOrDefault));
    }

    public string IdOf(string key) => _ids[NumberOf(key)];

    /// <summary>The key of the first record with an id.</summary>
    public string KeyOf(string id) => _ids.IndexOf(id.Trim()) is >= 0 and int number
        ? KeyAt(number)
        : throw new ToolException($"There is no key {Wording.Quote(id)} in {Name}.");

    public Row RowOf(string key) => Rows[NumberOf(key)].Value;

    public void Dispose() => Intake.Dispose();

    private static int NumberOf(string key) => int.Parse(key.AsSpan(1), CultureInfo.InvariantCulture);

    private string KeyAt(int number) => string.Create(CultureInfo.InvariantCulture, $"{_letter}{number}");
}
