using System.Text.Json;

namespace LshIndex.Tool.Tests;

/// <summary>Small files whose right result a person can see. Each JSON file in Cases lists runs of <c>dedup</c> on the folder of its name.</summary>
public sealed class CaseTests : Workbench
{
    private static readonly string Folder = Path.Combine(Repository.Root, "tests", "LshIndex.Tool.Tests", "Cases");

    private static readonly Dictionary<string, Case> Cases = Directory.GetFiles(Folder, "*.json")
        .SelectMany(list => JsonSerializer.Deserialize<Case[]>(File.ReadAllText(list), JsonSerializerOptions.Web))
        .ToDictionary(expected => expected.Args);

    public static TheoryData<string> CommandLines => [.. Cases.Keys];

    [Theory]
    [MemberData(nameof(CommandLines))]
    public void Dedup_gives_what_a_person_would(string args)
    {
        Case expected = Cases[args];
        Outcome outcome = Run(["dedup", .. args.Split(' ').Select(word => word.Contains('/') ? Path.Combine(Folder, word) : word)]);
        Assert.True(outcome.Status == expected.Exit, $"Exit status {outcome.Status}: {outcome.Error}");

        string[][] groups =
        [
            .. outcome.Json.Select(group => group["duplicates"].AsArray().Select(match => $"{match["key"]}").Prepend($"{group["keep"]}").ToArray()),
        ];
        if (expected.Groups is not null)
        {
            Assert.Equal(InOrder(expected.Groups), InOrder(groups));
        }

        if (expected.Kept is not null)
        {
            Assert.Equal(expected.Kept, groups.Select(group => group[0]).Order(StringComparer.Ordinal));
        }

        Assert.InRange(groups.Sum(group => group.Length - 1), 0, expected.AtMost);
        Assert.Matches("(?i)" + expected.Says, outcome.Error.ReplaceLineEndings(" "));
    }

    private static IEnumerable<string> InOrder(string[][] groups) =>
        groups.Select(group => string.Join(" | ", group.Order(StringComparer.Ordinal))).Order(StringComparer.Ordinal);

    private sealed record Case(string Args, string[][] Groups, string[] Kept, string Says, int Exit = 0, int AtMost = int.MaxValue);
}
