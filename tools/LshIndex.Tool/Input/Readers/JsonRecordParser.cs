using System.Text;
using System.Text.Json;
using LshIndex.Tool.Items;

namespace LshIndex.Tool.Input.Readers;

/// <summary>Takes the id and the item from one JSON value: an object that holds them, or the bare item.</summary>
internal sealed class JsonRecordParser(ReaderContext context)
{
    private const int DeepestNesting = 64;

    private readonly PropertyName _id = new(context.Settings.IdField ?? "id");
    private readonly PropertyName _item = new(context.Settings.ItemField ?? context.Codec.FieldName);
    private readonly PropertyName? _otherItem = context.Settings.ItemField is null ? new(context.Codec.FieldName == "text" ? "value" : "text") : null;
    private readonly PropertyName[] _extras = Array.ConvertAll(context.Settings.ExtraFields, extra => new PropertyName(extra.Name));

    public (string? Id, object Item, string?[] Extras) Parse(ReadOnlySpan<byte> bytes)
    {
        ReadOnlySpan<byte> json = context.Decoder.ToUtf8(bytes);
        var reader = new Utf8JsonReader(json, new JsonReaderOptions { MaxDepth = DeepestNesting, AllowTrailingCommas = true });
        try
        {
            reader.Read();
            (string?, object, string?[]) record = reader.TokenType == JsonTokenType.StartObject
                ? ParseObject(ref reader)
                : (null, ParseBare(ref reader), []);

            // Throws if anything follows the value.
            reader.Read();
            return record;
        }
        catch (JsonException e)
        {
            throw new BadRecordException(Explain(e, json, reader.CurrentDepth));
        }
    }

    private static string Explain(JsonException error, ReadOnlySpan<byte> json, int depth)
    {
        if (depth >= DeepestNesting - 1)
        {
            return $"The JSON is nested more than {DeepestNesting} deep.";
        }

        return json.TrimStart(" \t\r\n"u8) is [(byte)'{' or (byte)'[', ..]
            ? $"The record is not valid JSON, at byte {error.BytePositionInLine + 1}: {error.Message.Split(" LineNumber:")[0]}"
            : "The record is not valid JSON. For other input, give --lines or --input-format.";
    }

    private static string ListNames(Utf8JsonReader reader) =>
        JsonValues.PropertyNames(reader) is { Count: > 0 } names ? $"It has {Wording.List(names)}." : "It is empty.";

    private object ParseBare(ref Utf8JsonReader reader)
    {
        // Broken JSON is a better reason than a wrong type.
        Utf8JsonReader whole = reader;
        whole.Skip();
        whole.Read();
        return context.Codec.FromJson(ref reader);
    }

    private (string? Id, object Item, string?[] Extras) ParseObject(ref Utf8JsonReader reader)
    {
        Utf8JsonReader start = reader;
        Utf8JsonReader item = default;
        string? id = null;
        string?[] extras = _extras.Length == 0 ? [] : new string?[_extras.Length];
        (int idFit, int itemFit) = (0, 0);
        while (reader.Read() && reader.TokenType == JsonTokenType.PropertyName)
        {
            ReadOnlySpan<byte> name = reader.ValueIsEscaped ? Encoding.UTF8.GetBytes(JsonValues.GetString(ref reader)) : reader.ValueSpan;
            reader.Read();
            if (_id.Fit(name) is int asId && asId > idFit)
            {
                (id, idFit) = (JsonValues.GetScalar(ref reader, "The id"), asId);
            }

            if ((_item.Fit(name) is > 0 and int fit ? fit + PropertyName.Exact : _otherItem?.Fit(name) ?? 0) is int asItem && asItem > itemFit)
            {
                item = reader;
                itemFit = asItem;
            }

            for (int i = 0; i < extras.Length; i++)
            {
                extras[i] = _extras[i].Fit(name) > 0 ? JsonValues.GetScalar(ref reader, $"The field '{_extras[i].Text}'") : extras[i];
            }

            reader.Skip();
        }

        if (idFit == 0 && context.Settings.IdField is not null)
        {
            throw new BadRecordException($"The record has no field '{_id.Text}' for --id. {ListNames(start)}");
        }

        if (context.Codec is RecordCodec records)
        {
            return (id, ParseFields(records, start, item), extras);
        }

        return itemFit > 0
            ? (id, context.Codec.FromJson(ref item), extras)
            : throw new BadRecordException(_otherItem is null
                ? $"The record has no field '{_item.Text}' for --field. {ListNames(start)}"
                : $"The record has no field 'text' or 'value'. {ListNames(start)} Name the item's field with --field.");
    }

    // The fields are the record's own properties, or those of an object in its item field, which is how export writes them.
    private object ParseFields(RecordCodec codec, Utf8JsonReader record, Utf8JsonReader item)
    {
        Utf8JsonReader fields = item.TokenType == JsonTokenType.StartObject ? item : record;
        if (codec.Fields is null)
        {
            codec.ChooseFields(JsonValues.PropertyNames(fields), [_id.Text, .. _extras.Select(extra => extra.Text)], context.Note);
        }

        return codec.FromJson(ref fields);
    }

    private sealed class PropertyName(string text)
    {
        public const int Exact = 2;

        private readonly byte[] _bytes = Encoding.UTF8.GetBytes(text);
        private readonly bool _isAscii = Ascii.IsValid(text);

        public string Text => text;

        /// <summary><see cref="Exact"/> for the same name, 1 for one that differs in letter case or spaces around it, else 0.</summary>
        public int Fit(ReadOnlySpan<byte> name) =>
            name.SequenceEqual(_bytes) ? Exact
            : (_isAscii ? Ascii.EqualsIgnoreCase(name.Trim((byte)' '), _bytes) : Names.AreSame(Encoding.UTF8.GetString(name), text)) ? 1
            : 0;
    }
}
