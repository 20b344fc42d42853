using System.Buffers;
using System.Text;
using System.Text.Json;
using LshIndex.Tool.Input.Fields;
using LshIndex.Tool.Items;

namespace LshIndex.Tool.Input.Readers;

/// <summary>Takes the id and the item from one JSON value: an object that holds them, or the bare item.</summary>
internal sealed class JsonRecordParser(ReaderContext context)
{
    private readonly PropertyName _id = new(context.Settings.IdField ?? "id");
    private readonly PropertyName _item = new(context.Settings.ItemField ?? context.Codec.FieldName);
    private readonly PropertyName? _otherItem = context.Settings.ItemField is null ? new(context.Codec.FieldName == "text" ? "value" : "text") : null;
    private readonly PropertyName[] _extras =
        Array.ConvertAll(context.Settings.ExtraFields, extra => new PropertyName(extra.Name));
    private readonly JsonItems _items = new(context);
    private readonly ArrayBufferWriter<byte> _rest = new();
    private bool? _liftsText;

    public (string? Id, object Item, string?[] Extras) Parse(ReadOnlySpan<byte> bytes)
    {
        ReadOnlySpan<byte> json = context.Decoder.ToUtf8(bytes);
        if (_liftsText ??= context.Codec is StringCodec
            && !_extras.Append(_id).Any(other => other.Fit(_item.Bytes) > 0 || other.Text.Contains('.')))
        {
            try
            {
                if (LiftText(json) is string text)
                {
                    return ParseUtf8(_rest.WrittenSpan) with { Item = text };
                }
            }
            catch (Exception error) when (error is JsonException or BadRecordException)
            {
                // The whole record gives the right position for an error, and may be mended.
                _liftsText = false;
            }
        }

        return ParseUtf8(json);
    }

    /// <summary>
    /// Decodes the item if it is a string under its own name, which is most of a usual record, and leaves the rest with
    /// an empty one.
    /// </summary>
    private string? LiftText(ReadOnlySpan<byte> json)
    {
        var reader = new Utf8JsonReader(json, JsonPath.Options);
        reader.Read();
        while (reader.TokenType != JsonTokenType.PropertyName || !reader.ValueTextEquals(_item.Bytes))
        {
            if (reader.TokenType == JsonTokenType.PropertyName)
            {
                reader.Skip();
            }

            if (!reader.Read() || reader.TokenType != JsonTokenType.PropertyName || reader.ValueIsEscaped)
            {
                return null;
            }
        }

        if (json[(int)reader.BytesConsumed..].TrimStart(" \t\r\n"u8) is not [(byte)'"', .. var value]
            || JsonText.Decode(value, out int length) is not string text)
        {
            return null;
        }

        _rest.ResetWrittenCount();
        _rest.Write(json[..^value.Length]);
        _rest.Write(value[length..]);
        return text;
    }

    private (string? Id, object Item, string?[] Extras) ParseUtf8(ReadOnlySpan<byte> bytes)
    {
        ReadOnlySpan<byte> json = PythonJson.Mend(bytes);
        var reader = new Utf8JsonReader(json, JsonPath.Options);
        try
        {
            reader.Read();
            (string?, object, string?[]) record = reader.TokenType == JsonTokenType.StartObject
                ? ParseObject(ref reader, json)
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

    private static string? ScalarOf(byte[]? json, string path)
    {
        Utf8JsonReader value = JsonPath.Open(json ?? "null"u8);
        return JsonValues.GetScalar(ref value, $"The field '{path}'");
    }

    private static string Explain(JsonException error, ReadOnlySpan<byte> json, int depth)
    {
        if (depth >= JsonPath.Options.MaxDepth - 1)
        {
            return $"The JSON is nested more than {JsonPath.Options.MaxDepth} deep.";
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

    private (string? Id, object Item, string?[] Extras) ParseObject(ref Utf8JsonReader reader, ReadOnlySpan<byte> json)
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
                extras[i] = _extras[i].Fit(name) > 0
                    ? JsonValues.GetScalar(ref reader, $"The field '{_extras[i].Text}'")
                    : extras[i];
            }

            reader.Skip();
        }

        if (idFit == 0 && context.Settings.IdField is not null)
        {
            id = ScalarOf(
                JsonPath.Find(json, _id.Text) ?? throw new BadRecordException(
                    $"The record has no field '{_id.Text}' for --id. {ListNames(start)}"), _id.Text);
        }

        for (int i = 0; i < extras.Length; i++)
        {
            extras[i] ??= _extras[i].Text.Contains('.') ? ScalarOf(JsonPath.Find(json, _extras[i].Text), _extras[i].Text) : null;
        }

        if (context.Codec is RecordCodec records)
        {
            return (id, ParseFields(records, start, item, json), extras);
        }

        if (itemFit == 0)
        {
            item = JsonPath.Open(_items.Find(json) ?? throw new BadRecordException(_otherItem is null
                ? $"The record has no field '{_item.Text}' for --field. {ListNames(start)}"
                : $"The record has no field 'text' or 'value'. {ListNames(start)} Name the item's field with --field."));
        }

        return (id, _items.From(ref item, isChosen: _otherItem is null), extras);
    }

    // The fields are the record's own properties, or those of an object in its item field, which is how export writes them.
    private object ParseFields(RecordCodec codec, Utf8JsonReader record, Utf8JsonReader item, ReadOnlySpan<byte> json)
    {
        Utf8JsonReader fields = item.TokenType == JsonTokenType.StartObject ? item : record;
        if (codec.Fields is null)
        {
            codec.ChooseFields(
                JsonValues.PropertyNames(fields), [_id.Text, .. _extras.Select(extra => extra.Text)], context.Note);
        }

        if (item.TokenType == JsonTokenType.StartObject || !Array.Exists(codec.Fields, field => field.Contains('.')))
        {
            return codec.FromJson(ref fields);
        }

        byte[]?[] values = new byte[codec.Fields.Length][];
        for (int i = 0; i < values.Length; i++)
        {
            values[i] = JsonPath.Find(json, codec.Fields[i]);
        }

        // As one flat object, so that the codec still learns which fields no record has.
        var flat = new StringBuilder()
            .AppendJoined("{}", codec.Fields.Zip(values).Where(field => field.Second is not null), (list, field) =>
            list.AppendJson(field.First).Append(':').Append(Encoding.UTF8.GetString(field.Second!)));
        fields = flat.Length > 2 ? JsonPath.Open(Encoding.UTF8.GetBytes(flat.ToString())) : fields;
        return codec.FromJson(ref fields);
    }

    private sealed class PropertyName(string text)
    {
        public const int Exact = 2;

        private readonly byte[] _bytes = Encoding.UTF8.GetBytes(text);
        private readonly bool _isAscii = Ascii.IsValid(text);

        public string Text => text;

        public ReadOnlySpan<byte> Bytes => _bytes;

        /// <summary><see cref="Exact"/> for the same name, 1 for one that differs in letter case or spaces around it, else 0.</summary>
        public int Fit(ReadOnlySpan<byte> name) =>
            name.SequenceEqual(_bytes) ? Exact
            : (_isAscii ? Ascii.EqualsIgnoreCase(name.Trim((byte)' '), _bytes) : Names.AreSame(Encoding.UTF8.GetString(name), text)) ? 1
            : 0;
    }
}
