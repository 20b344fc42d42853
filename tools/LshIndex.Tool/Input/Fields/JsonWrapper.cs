using System.Buffers;
using System.Text;
using LshIndex.Tool.Input.Bytes;
using LshIndex.Tool.Input.Readers;
using LshIndex.Tool.Items;

namespace LshIndex.Tool.Input.Fields;

/// <summary>
/// An array of records inside the one object that a file holds, as web services answer: <c>{"items": [...]}</c>.
/// </summary>
/// <param name="Path">The names that lead to the array.</param>
/// <param name="Depth">The objects around it.</param>
/// <param name="BodyStart">The length of all up to and including its bracket.</param>
internal sealed record JsonWrapper(string Path, int Depth, int BodyStart)
{
    private const int DeepestArray = 3;

    private static readonly SearchValues<byte> Structure = SearchValues.Create("\"{}[],:"u8);

    private static ReadOnlySpan<byte> Space => " \t\r\n"u8;

    /// <summary>Looks at the first value, and takes nothing. Null if it is a record itself, or if more values follow.</summary>
    public static JsonWrapper? Find(ReaderContext context)
    {
        ByteWindow window = context.Content.Window;
        int start = window.Bytes.IndexOfAnyExcept(Space);
        if (start < 0 || window.Bytes[start] != '{')
        {
            return null;
        }

        while (true)
        {
            List<Property> properties = Properties(window.Bytes, start, out int end);
            if (IsRecord(window.Bytes, properties, context) || SecondLineStartsAnew(window.Bytes[start..]))
            {
                return null;
            }

            List<(JsonWrapper Wrapper, bool HasItems, int Length)> arrays = [];
            AddArrays(window.Bytes, properties, "", 1, context, arrays);
            if (end >= 0 && window.Bytes[end..].ContainsAnyExcept(Space))
            {
                return null;
            }

            if (window.HasEnded || window.IsFull || (arrays.Count == 0 && (end >= 0 || context.IsLive)))
            {
                return Choose([.. arrays.OrderByDescending(array => (array.HasItems, array.Length))
                    .Select(array => array.Wrapper)], context);
            }

            window.Fill(end >= 0 ? window.Bytes.Length + 1 : Math.Min(4 * window.Bytes.Length, ByteWindow.RecordLimit));
        }
    }

    // Inside a value, an object can only follow one of these marks. So this is JSON Lines, even if its first line is
    // never closed.
    private static bool SecondLineStartsAnew(ReadOnlySpan<byte> json) =>
        json.IndexOf((byte)'\n') is > 0 and int end
        && json[end..].TrimStart(Space).StartsWith("{"u8)
        && !":[,"u8.Contains(json[..end].TrimEnd(Space)[^1]);

    private static JsonWrapper? Choose(JsonWrapper[] arrays, ReaderContext context)
    {
        if (arrays.Length > 0)
        {
            string others = arrays.Length > 1 ? $" Left out: {Wording.List(arrays.Skip(1).Select(array => array.Path))}." : "";
            context.Note($"The records are those in {Wording.Quote(arrays[0].Path)}.{others}");
        }

        return arrays.FirstOrDefault();
    }

    private static void AddArrays(
        ReadOnlySpan<byte> json, List<Property> properties, string prefix, int depth, ReaderContext context,
        List<(JsonWrapper, bool, int)> arrays)
    {
        foreach (Property property in properties)
        {
            if (FirstElement(json, property) is { } element)
            {
                var wrapper = new JsonWrapper(prefix + property.Name, depth, property.Start + 1);
                arrays.Add((wrapper, IsRecord(json, element, context), property.End - property.Start));
            }
            else if (json[property.Start] == '{' && depth < DeepestArray)
            {
                AddArrays(json, Properties(json, property.Start, out _), $"{prefix}{property.Name}.", depth + 1, context, arrays);
            }
        }
    }

    private static bool IsRecord(ReadOnlySpan<byte> json, List<Property> properties, ReaderContext context)
    {
        string[]? named = (context.Codec as RecordCodec)?.Fields
            ?? (context.Settings.ItemField is { } field ? [field, .. JsonPath.Split(field)] : null);
        foreach (Property property in properties)
        {
            bool isDefault = context.Settings.ItemField is null
                && Names.IndexOf(["text", "value", .. JsonItems.ConversationNames], property.Name) >= 0;
            if (named is not null && Array.Exists(named, name => JsonPath.After(property.Name, name) is not null))
            {
                return true;
            }

            if (isDefault && (FirstElement(json, property) is not { } element || IsMessage(element)))
            {
                return true;
            }
        }

        return false;
    }

    private static bool IsMessage(List<Property> properties) =>
        properties.Exists(property => property.Name == "role")
            ? properties.Exists(property => property.Name is "content" or "parts")
        : properties.Count(property => property.Name is "from" or "value") == 2;

    /// <summary>The properties of an array's first element, if that is an object.</summary>
    private static List<Property>? FirstElement(ReadOnlySpan<byte> json, Property array) =>
        json[array.Start] == '[' && json[(array.Start + 1)..].TrimStart(Space) is [(byte)'{', ..] element
            ? Properties(json, json.Length - element.Length, out _)
            : null;

    /// <summary>
    /// Follows only brackets and quotes, since the object may be cut off, or hold what Python writes for no number.
    /// </summary>
    /// <param name="json">What is in view.</param>
    /// <param name="start">Where the object starts.</param>
    /// <param name="end">Where it ends, or -1 if not in view.</param>
    private static List<Property> Properties(ReadOnlySpan<byte> json, int start, out int end)
    {
        const int MostProperties = 1000;
        List<Property> properties = [];
        (Range name, int depth, bool isInValue) = (default, 0, false);
        for (int at = start; at < json.Length && json[at..].IndexOfAny(Structure) is >= 0 and int found; at++)
        {
            byte mark = json[at += found];
            depth += mark is (byte)'{' or (byte)'[' ? 1 : mark is (byte)'}' or (byte)']' ? -1 : 0;
            if (mark == '"')
            {
                name = (at + 1)..(at = EndOfString(json, at + 1));
            }
            else if (mark == ':' && depth == 1 && properties.Count < MostProperties
                && json[(at + 1)..].IndexOfAnyExcept(Space) is >= 0 and int gap)
            {
                properties.Add(new Property(Encoding.UTF8.GetString(json[name]), at + 1 + gap, json.Length));
                isInValue = true;
            }
            else if (isInValue && (depth == 0 || (mark == ',' && depth == 1)))
            {
                (properties[^1], isInValue) = (properties[^1] with { End = at }, false);
            }

            if (depth == 0)
            {
                end = at + 1;
                return properties;
            }
        }

        end = -1;
        return properties;
    }

    private static int EndOfString(ReadOnlySpan<byte> json, int at)
    {
        while (at < json.Length && json[at..].IndexOfAny((byte)'"', (byte)'\\') is >= 0 and int found)
        {
            if (json[at += found] == '"')
            {
                return at;
            }

            at += 2;
        }

        return json.Length;
    }

    private readonly record struct Property(string Name, int Start, int End);
}
