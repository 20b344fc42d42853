using System.Text.Json;

namespace LshIndex.Tool.Review;

/// <summary>An item that a person decided about.</summary>
/// <param name="Item">Its place among the items read, from 1. Keys may repeat.</param>
/// <param name="Key">As the report shows it.</param>
internal sealed record Decided(long Item, string Key);

/// <summary>The file that a report saves.</summary>
/// <param name="Input">The fingerprint of the keys and items that the report was made from.</param>
/// <param name="Groups">The fingerprint of the groups that were found in them.</param>
/// <param name="Space">The settings that found them, for a message.</param>
/// <param name="NotDuplicates">Items that leave their groups.</param>
/// <param name="KeepInstead">Items that take the place of their groups' kept ones.</param>
internal sealed record Decisions(string Input, string Groups, string Space, Decided[] NotDuplicates, Decided[] KeepInstead)
{
    private const int Version = 1;
    private const int LargestFile = 256 << 20;

    public static Decisions Read(string path)
    {
        if (!File.Exists(path))
        {
            throw new ToolException($"There is no file '{path}' for --decisions.");
        }

        try
        {
            using JsonDocument file = JsonDocument.Parse(new FileInfo(path).Length <= LargestFile ? File.ReadAllText(path) : "");
            JsonElement root = file.RootElement;
            return root.GetProperty("lshindexDecisions").GetInt32() == Version
                ? new Decisions(Text(root, "input"), Text(root, "groups"), Text(root, "space"), List(root, "notDuplicates"),
                    List(root, "keepInstead"))
                : throw new ToolException($"{path} was saved by a report of a later version of lshindex.");
        }
        catch (Exception e) when (e is JsonException or KeyNotFoundException or InvalidOperationException or FormatException)
        {
            throw new ToolException($"{path} is not a file of decisions, or is damaged.", e)
            {
                Advice = "Make a report with --report, and save the file with its button 'Save decisions'.",
            };
        }
    }

    /// <summary>Writes the file's content, from which a report starts.</summary>
    public void Write(Utf8JsonWriter json)
    {
        json.WriteStartObject();
        json.WriteNumber("lshindexDecisions", Version);
        json.WriteString("input", Input);
        json.WriteString("groups", Groups);
        json.WriteString("space", Space);
        Write(json, "notDuplicates", NotDuplicates);
        Write(json, "keepInstead", KeepInstead);
        json.WriteEndObject();
    }

    private static string Text(JsonElement element, string name) =>
        element.GetProperty(name).GetString() ?? throw new FormatException();

    private static Decided[] List(JsonElement root, string name) =>
        [.. root.GetProperty(name).EnumerateArray()
            .Select(entry => new Decided(entry.GetProperty("item").GetInt64(), Text(entry, "key")))];

    private static void Write(Utf8JsonWriter json, string name, Decided[] list)
    {
        json.WriteStartArray(name);
        foreach (Decided decided in list)
        {
            json.WriteStartObject();
            json.WriteNumber("item", decided.Item);
            json.WriteString("key", decided.Key);
            json.WriteEndObject();
        }

        json.WriteEndArray();
    }
}
