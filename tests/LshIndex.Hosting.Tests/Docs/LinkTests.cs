namespace LshIndex.Hosting.Tests.Docs;

public sealed class LinkTests
{
    public static TheoryData<string> Pages => [.. Page.All];

    [Theory]
    [MemberData(nameof(Pages))]
    public void Every_relative_link_leads_somewhere(string page)
    {
        string[] broken = [.. Links.Broken(new Page(page), Repository.Root)];

        Assert.True(broken.Length == 0, $"{page} has broken links: {string.Join(", ", broken)}");
    }

    [Fact]
    public void Missing_files_and_anchors_and_links_out_of_the_repository_are_found()
    {
        using var folder = new TempFolder();
        File.WriteAllText(folder["other page.md"], "# The `add` verb: 2 ways\n## Twice\n## Twice\n");
        File.WriteAllText(folder["page.md"], """
            # Top
            [ok](#top) [ok](other%20page.md#the-add-verb-2-ways) [ok](other%20page.md#twice-1) `[code](code.md)`
            [bad](#bottom) [bad](other%20page.md#top) ![bad](gone.png) [bad](..) [bad][reference] <img src="lost.png">

            | Page |
            |---|
            | [bad](cell.md) |

            [reference]: absent.md
            """);

        Assert.Equal(["#bottom", "other%20page.md#top", "gone.png", "..", "absent.md", "lost.png", "cell.md"], Links.Broken(new Page(folder["page.md"]), folder.Root));
    }
}
