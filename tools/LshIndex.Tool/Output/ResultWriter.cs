using System.Globalization;
using LshIndex.Tool.Hosting;
using LshIndex.Tool.Items;

namespace LshIndex.Tool.Output;

internal enum OutputFormat
{
    Table,
    Jsonl,
    Csv,
}

/// <summary>One named value of a verb's result.</summary>
/// <param name="Name">In camel case.</param>
/// <param name="Value">Null, a string, a truth value, a number, an array of facts (an object), or an array of such values.</param>
/// <param name="Shown">The value as a table shows it, if plain digits will not do.</param>
internal sealed record Fact(string Name, object? Value, string? Shown = null)
{
    /// <summary>The value as plain text, for a cell.</summary>
    public static string Format(object? value) => value switch
    {
        bool truth => truth ? "true" : "false",
        Fact[] facts => string.Join(' ', facts.Select(fact => $"{fact.Name}={Format(fact.Value)}")),
        object[] values => string.Join("; ", values.Select(Format)),
        _ => Convert.ToString(value, CultureInfo.InvariantCulture) ?? "",
    };
}

/// <summary>Writes results to standard output in one format. Use it from one thread at a time; disposal flushes.</summary>
internal abstract class ResultWriter(Session session) : IDisposable
{
    protected LineOutput Output { get; } = new(session);

    /// <param name="format">How to write.</param>
    /// <param name="session">Where to write.</param>
    /// <param name="describe">The text of the item with a key, if it is known. Only tables ask.</param>
    public static ResultWriter Create(OutputFormat format, Session session, Func<string, string?>? describe = null) => format switch
    {
        OutputFormat.Jsonl => new JsonResults(session),
        OutputFormat.Csv => new CsvResults(session),
        _ => new TableResults(session, describe ?? (_ => null)),
    };

    /// <summary>Turns a key into the one that the user knows, where an index holds others.</summary>
    public Func<string, string> Label { get; set; } = key => key;

    public abstract void Write(Pair pair);

    public abstract void Write(Cluster group);

    public void WriteAll(IEnumerable<Cluster> groups, CancellationToken cancellation)
    {
        foreach (Cluster group in groups)
        {
            cancellation.ThrowIfCancellationRequested();
            Write(group);
        }
    }

    public abstract void Write(AddResult result);

    public abstract void WriteAnswer(string query, Func<string?> describeQuery, IReadOnlyList<Match> matches);

    /// <summary>An exported item; null for a key alone.</summary>
    public abstract void WriteItem(string key, object? item, ItemCodec codec);

    public abstract void WriteFacts(params Fact[] facts);

    public virtual void Flush() => Output.Flush();

    public void Dispose() => Flush();
}
