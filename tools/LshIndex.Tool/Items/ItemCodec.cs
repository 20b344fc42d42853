using System.Text;
using System.Text.Json;

namespace LshIndex.Tool.Items;

/// <summary>
/// Turns what files hold into one space's items, and items back into text. Items are typed as <see cref="object"/>, so that
/// one intake and one set of verbs serve every space. A value that does not fit is a <see cref="BadRecordException"/>.
/// </summary>
internal abstract class ItemCodec
{
    /// <summary>The field that export writes the item in, and that is read first.</summary>
    public virtual string FieldName => "value";

    /// <summary>Whether a blank line is an item.</summary>
    public virtual bool CanBeEmpty => true;

    /// <summary>The codec for a space's settings, which need not be complete yet.</summary>
    public static ItemCodec For(IReadOnlyDictionary<string, string> settings)
    {
        string space = settings.GetValueOrDefault("space", "text");
        return (space, settings.GetValueOrDefault("elements")) switch
        {
            ("text" or "passages", _) => new StringCodec("text"),
            ("edit", _) => new StringCodec("value"),
            ("set", "int") => new SetCodec<int>(Elements.ParseInteger<int>),
            ("set", "long") => new SetCodec<long>(Elements.ParseInteger<long>),
            ("set", _) => new SetCodec<string>(element => element),
            ("bag", "int") => new BagCodec<int>(Elements.ParseInteger<int>),
            ("bag", "long") => new BagCodec<long>(Elements.ParseInteger<long>),
            ("bag", _) => new BagCodec<string>(element => element),
            ("cosine" or "euclidean" or "manhattan", _) => new VectorCodec(),
            ("hamming", _) => new BitsCodec(),
            ("records", _) => new RecordCodec(settings.GetValueOrDefault("fields"), RecordUse.Weighted),
            ("entities", _) => new RecordCodec(settings.GetValueOrDefault("fields"), RecordUse.Learned),
            _ => throw new UsageException($"There is no space {Wording.Quote(space)}."),
        };
    }

    /// <summary>From a line, a cell, a whole file or a command-line argument.</summary>
    public abstract object FromText(string text);

    /// <summary>From the JSON value that the reader stands at, leaving the reader at its last token.</summary>
    public abstract object FromJson(ref Utf8JsonReader reader);

    /// <summary>From a row of a binary vector file.</summary>
    public virtual object FromNumbers(float[] numbers) =>
        throw new BadFileException("The file holds vectors. Use --space cosine, euclidean or manhattan.");

    /// <summary>Writes what <see cref="FromJson"/> reads.</summary>
    public abstract void AppendJson(StringBuilder json, object item);

    /// <summary>The item as a person would read it, in a form that <see cref="FromText"/> takes where there is one.</summary>
    public virtual string Describe(object item)
    {
        var json = new StringBuilder();
        AppendJson(json, item);
        return json.Replace(",", ", ").ToString();
    }

    /// <summary>The settings that a first item implies, for those that the user left out.</summary>
    public virtual IEnumerable<KeyValuePair<string, string>> SettingsImpliedBy(object item) => [];

    /// <summary>From text that is JSON, as a cell or argument may be. Null if it is not.</summary>
    protected object? FromJsonText(string text)
    {
        if (text.AsSpan().Trim() is not (['[', .., ']'] or ['{', .., '}']))
        {
            return null;
        }

        try
        {
            var reader = new Utf8JsonReader(Encoding.UTF8.GetBytes(text));
            reader.Read();
            object item = FromJson(ref reader);
            reader.Read();
            return item;
        }
        catch (JsonException)
        {
            return null;
        }
    }
}

/// <summary>Texts, and strings for edit distance.</summary>
internal sealed class StringCodec(string fieldName) : ItemCodec
{
    public override string FieldName => fieldName;

    public override object FromText(string text) => text;

    public override object FromJson(ref Utf8JsonReader reader) => reader.TokenType is JsonTokenType.String or JsonTokenType.Number
        ? JsonValues.GetString(ref reader)
        : throw JsonValues.Mismatch(ref reader, "The item", "a string", reader.TokenType == JsonTokenType.StartArray ? " Sets and vectors need their own --space." : "");

    public override void AppendJson(StringBuilder json, object item) => json.AppendJson((string)item);

    public override string Describe(object item) => (string)item;
}
