using System.Text.RegularExpressions;

namespace LshIndex.Tool.Tests;

public sealed class UsageTests : Workbench
{
    [Theory]
    [InlineData("dedupe x", "'dedupe'")]
    [InlineData("dedup", "INPUT")]
    [InlineData("backup INDEX", "DEST")]
    [InlineData("dedup - --treshold 0.5", "'--treshold'")]
    [InlineData("delete INDEX --key a", "'--key'")]
    [InlineData("stats INDEX --verbose", "'--verbose'")]
    [InlineData("dedup - --threshold", "--threshold")]
    [InlineData("dedup - --keep --lines", "--keep needs a value")]
    [InlineData("stats ", "INDEX is empty")]
    [InlineData("dedup - --threshold 80", "threshold")]
    [InlineData("dedup - --threshold 0,8", "'0,8'")]
    [InlineData("dedup - --space words", "'words'")]
    [InlineData("dedup - --indel", "--indel")]
    [InlineData("dedup - --bands 4", "rows")]
    [InlineData("dedup - --format xml", "table, jsonl, csv")]
    [InlineData("dedup - --encoding klingon", "'klingon'")]
    [InlineData("dedup - --lines --input-format csv", "--lines")]
    [InlineData("dedup - -", "once")]
    [InlineData("create INDEX --space cosine", "--dimensions")]
    [InlineData("query INDEX", "--text")]
    [InlineData("query INDEX --text a --top 0", "--top")]
    [InlineData("query INDEX --text a --nearest 1 --threshold 0.5", "--nearest")]
    [InlineData("delete INDEX", "--keys")]
    public void Wrong_usage_is_status_2_and_does_nothing(string command, string named)
    {
        Assert.Empty(Run([.. command.Split(' ').Select(word => word == "INDEX" ? At("index") : word)]).Failed(2, named).Bytes);
        Assert.Empty(Directory.GetFileSystemEntries(Root));
    }

    [Fact]
    public void Each_verb_has_help_with_an_example_and_is_in_the_manual()
    {
        string manual = File.ReadAllText(Path.Combine(Repository.Root, "docs", "tool.md")) + File.ReadAllText(Path.Combine(Repository.Root, "docs", "input-files.md"));
        string[] verbs = [.. Regex.Matches(Run("--help").Succeeded().Output.Split("Commands:")[1].Split("Example:")[0], @"^  (\w+)", RegexOptions.Multiline).Select(match => match.Groups[1].Value)];
        Assert.Contains("merge", verbs);
        Assert.All(verbs, verb =>
        {
            string help = Run(verb, "--help").Succeeded().Output;
            Assert.Contains($"  lshindex {verb} ", help.Split("Example:")[1]);
            Assert.Contains($"`{verb}", manual);
            Assert.All(Regex.Matches(help, "--[a-z-]+"), flag => Assert.Contains(flag.Value, manual));
        });
    }

    [Fact]
    public void No_arguments_show_the_help_as_an_error()
    {
        Outcome outcome = Run();
        Assert.Equal((2, ""), (outcome.Status, outcome.Output));
        Assert.Contains("dedup", outcome.Error);
    }
}
