using Xunit.Sdk;

namespace LshIndex.Hosting.Tests.Docs;

public sealed class SnippetTests
{
    public static TheoryData<string, int> Blocks()
    {
        TheoryData<string, int> blocks = [];
        foreach (string page in Page.All)
        {
            foreach (Snippet snippet in Snippet.In(new Page(page)))
            {
                blocks.Add(page, snippet.Line);
            }
        }

        return blocks;
    }

    [Theory]
    [MemberData(nameof(Blocks))]
    public Task A_block_of_the_manual_builds_and_runs(string page, int line) => Snippet.In(new Page(page)).Single(snippet => snippet.Line == line).BuildAndRun();

    [Theory]
    [InlineData("LshIndex.Space.Txet();", "CS0117")]
    [InlineData("string text = null; Console.WriteLine(text);", "CS8600")]
    [InlineData("LshIndex.SimilarityIndex.Open(\"absent.lsh\");", "DirectoryNotFoundException")]
    public async Task A_faulty_block_fails(string code, string expected) =>
        Assert.Contains(expected, (await Assert.ThrowsAsync<TrueException>(new Snippet(1, code).BuildAndRun)).Message);
}
