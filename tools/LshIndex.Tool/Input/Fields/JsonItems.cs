using System.Text.Json;
using LshIndex.Tool.Input.Readers;
using LshIndex.Tool.Items;

namespace LshIndex.Tool.Input.Fields;

/// <summary>
/// Makes an item of a field's JSON value. A text may also be null, a list of texts, or the messages of a conversation.
/// </summary>
internal sealed class JsonItems(ReaderContext context)
{
    private readonly HashSet<string> _missing = [];
    private bool _hasNotedSystem;

    /// <summary>The names that conversations go by.</summary>
    public static string[] ConversationNames { get; } = ["messages", "conversations", "conversation"];

    /// <param name="reader">At the value.</param>
    /// <param name="isChosen">Whether the user named the field. A list under a default name is more likely a set.</param>
    public object From(ref Utf8JsonReader reader, bool isChosen)
    {
        if (context.Codec is not StringCodec codec)
        {
            return context.Codec.FromJson(ref reader);
        }

        if (reader.TokenType == JsonTokenType.Null)
        {
            return "";
        }

        return reader.TokenType == JsonTokenType.StartArray && TextOfList(reader, isChosen) is { } text
            ? text
            : codec.FromJson(ref reader);
    }

    /// <summary>
    /// The item of a record that has no property of its name: at a path, from several fields, or a conversation.
    /// </summary>
    public byte[]? Find(ReadOnlySpan<byte> json)
    {
        if (context.Settings.ItemField is not { } field)
        {
            foreach (string name in context.Codec is StringCodec ? ConversationNames : [])
            {
                if (JsonPath.Find(json, name) is [(byte)'[', ..] conversation)
                {
                    return conversation;
                }
            }

            return null;
        }

        if (JsonPath.Find(json, field) is { } whole)
        {
            return whole;
        }

        (List<byte[]> values, List<string> missing) = ([], []);
        foreach (string part in JsonPath.Split(field))
        {
            byte[]? value = JsonPath.Find(json, part);
            values.AddRange(value is null ? [] : [value]);
            missing.AddRange(value is null ? [part] : []);
        }

        foreach (string part in missing.Where(part => values.Count > 0 && _missing.Add(part)))
        {
            context.Note($"A record has no field '{part}', which counts as empty. If none has, check its spelling.");
        }

        return values.Count == 0 ? null : JsonPath.ArrayOf(values);
    }

    private string? TextOfList(Utf8JsonReader list, bool isChosen)
    {
        Utf8JsonReader first = list;
        first.Read();
        (List<string> said, List<string> instructions) = ([], []);
        if (!(isChosen || first.TokenType is JsonTokenType.StartObject or JsonTokenType.EndArray)
            || !Gather(ref list, said, instructions))
        {
            return null;
        }

        // A long prompt that every conversation starts with would make them all alike.
        if (said.Count > 0 && instructions.Count > 0 && !_hasNotedSystem)
        {
            _hasNotedSystem = true;
            context.Note("System messages are left out. To compare them too, give a path such as --field messages.content.");
        }

        return string.Join('\n', said.Count > 0 ? said : instructions);
    }

    /// <returns>False if the value is, or holds, a message with nothing that could be its text.</returns>
    private static bool Gather(ref Utf8JsonReader reader, List<string> said, List<string> instructions)
    {
        bool isText = true;
        if (reader.TokenType == JsonTokenType.StartObject)
        {
            isText = GatherMessage(ref reader, said, instructions);
        }
        else if (reader.TokenType == JsonTokenType.StartArray)
        {
            while (reader.Read() && reader.TokenType != JsonTokenType.EndArray)
            {
                isText &= Gather(ref reader, said, instructions);
            }
        }
        else if (reader.TokenType != JsonTokenType.Null && JsonValues.GetString(ref reader) is not "" and string text)
        {
            said.Add(text);
        }

        return isText;
    }

    private static bool GatherMessage(ref Utf8JsonReader reader, List<string> said, List<string> instructions)
    {
        List<string> texts = [];
        (bool isMessage, bool isSystem) = (false, false);
        while (reader.Read() && reader.TokenType == JsonTokenType.PropertyName)
        {
            string name = JsonValues.GetString(ref reader).ToLowerInvariant();
            reader.Read();
            if (name is "content" or "text" or "value" or "message" or "parts" or "tool_calls" or "function" or "arguments")
            {
                // Parts without text, such as pictures, are passed over.
                Gather(ref reader, texts, texts);
                isMessage = true;
            }
            else if (name is "role" or "from" && reader.TokenType == JsonTokenType.String)
            {
                isSystem = JsonValues.GetString(ref reader).ToLowerInvariant() is "system" or "developer";
            }
            else
            {
                reader.Skip();
            }
        }

        (isSystem ? instructions : said).AddRange(texts);
        return isMessage;
    }
}
