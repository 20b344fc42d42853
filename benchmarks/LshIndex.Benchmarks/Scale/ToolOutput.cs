using System.Text.Json;
using LshIndex.Benchmarks.Measuring;

namespace LshIndex.Benchmarks.Scale;

/// <summary>Reads the keys that the tool called duplicates.</summary>
internal static class ToolOutput
{
    public static IEnumerable<string> DuplicatesOfDedup(Finished run) => GroupsOfDedup(run).Select(duplicate => duplicate.Key);

    public static IEnumerable<(string Keep, string Key)> GroupsOfDedup(Finished run) => Lines(run).SelectMany(
        group => group.GetProperty("duplicates").EnumerateArray(), (group, duplicate) => (group.GetProperty("keep").GetString()!, Key(duplicate)));

    public static IEnumerable<string> DuplicatesOfAddUnique(Finished run) => Lines(run).Where(result => !result.GetProperty("added").GetBoolean()).Select(Key);

    private static string Key(JsonElement item) => item.GetProperty("key").GetString()!;

    private static IEnumerable<JsonElement> Lines(Finished run) => run.Output.Split('\n', StringSplitOptions.RemoveEmptyEntries).Select(line => JsonElement.Parse(line));
}
