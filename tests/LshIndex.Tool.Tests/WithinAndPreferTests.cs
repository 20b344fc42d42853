namespace LshIndex.Tool.Tests;

public sealed class WithinAndPreferTests : Workbench
{
    private static readonly string Table = $"""
        id,customer,updated,stars,serial,text
        a,x/1,2026-03-01,9,9007199254740993,"{Storm}"
        b,x/1,2026-03-01T10:00:00Z,10,9007199254740992,"{Storm} More."
        c, x/1 ,1 Feb 2026,NULL,9007199254740994,"{Storm}"
        d,x/2,,-1.5,9007199254740995,"{Storm}"

        """;

    [Theory]
    [InlineData("first", "a: b c d")]
    [InlineData("last", "d: a b c")]
    [InlineData("longest", "b: a c d")]
    [InlineData("max:updated", "b: a c d")]
    [InlineData("MIN:Updated", "c: a b d")]
    [InlineData("max:stars", "b: a c d")]
    [InlineData("min:stars", "d: a b c")]
    [InlineData("min:serial", "b: a c d")]
    public void The_preferred_copy_stays(string prefer, string groups)
    {
        string table = Save("table.csv", Table);

        Assert.Equal(groups, Run("dedup", table, "--prefer", prefer, "--keep", At("kept.csv")).Succeeded().Groups);
        Assert.Equal(groups, Run("dedup", table, "--prefer", prefer, "--connected").Succeeded().Groups);
        Assert.Equal(["id", groups[..1]], File.ReadLines(At("kept.csv")).Select(line => line.Split(',')[0]));
    }

    [Theory]
    [InlineData("first", "a: b")]
    [InlineData("last", "c: b")]
    [InlineData("longest", "b: a c")]
    public void Every_duplicate_of_a_chain_still_matches_the_kept_item(string prefer, string groups)
    {
        string chain = Jsonl(("a", "abcde"), ("b", "abcdef"), ("c", "bcdef"));

        Assert.Equal(
            groups, Pipe(chain, "dedup", "-", "--space", "edit", "--threshold", "1", "--prefer", prefer).Succeeded().Groups);
        Assert.Equal(groups,
            Run("clusters", Filled(chain, "--space", "edit", "--threshold", "1"), "--prefer", prefer).Succeeded().Groups);
    }

    [Theory]
    [InlineData("a: b c")]
    [InlineData("a: b c", "--connected")]
    [InlineData("b: a c", "--prefer", "max:stars")]
    [InlineData("c: a b", "--prefer", "last", "--validate", "updated")]
    [InlineData("c: a b", "--prefer", "last", "--space", "records", "--fields", "text", "--threshold", "0.9")]
    public void Records_match_only_within_a_field(string groups, params string[] options) =>
        Assert.Equal(groups, Run(["dedup", Save("table.csv", Table), "--within", "customer", .. options]).Succeeded().Groups);

    [Theory]
    [InlineData("unknown")]
    [InlineData("?")]
    [InlineData("-99", "--missing", "tbd, -99")]
    [InlineData("tbd", "--missing", "tbd", "--space", "records", "--fields", "text", "--threshold", "0.9")]
    public void A_placeholder_ranks_last(string placeholder, params string[] options)
    {
        string table = Save("table.csv", Table.Replace("NULL", placeholder));
        Assert.Equal("d: a b c", Run(["dedup", table, "--prefer", "min:stars", .. options]).Succeeded().Groups);
    }

    [Fact]
    public void A_bad_field_or_choice_is_named()
    {
        (string table, string plain) = (Save("table.csv", Table), Save("plain.jsonl", Jsonl(("a", Storm), ("b", Storm))));

        Run("dedup", table, "--within", "tenant").Failed(1, "'tenant' for --within");
        Run("dedup", table, "--within", "updated").Failed(1, "line 5", "'updated' for --within");
        Run("dedup", plain, "--within", "tenant").Failed(1, "line 1", "'tenant' for --within");
        Run("dedup", table, "--prefer", "max:votes").Failed(1, "'votes' for --prefer");
        Run("dedup", plain, "--prefer", "max:votes").Failed(1, "'votes' for --prefer");
        Run("dedup", table, "--prefer", "max:customer").Failed(1, "line 2", "'x/1'");
        Run("dedup", Save("mixed.csv", "text,at\nx,7\nx,2026-01-01\n"), "--prefer", "max:at")
            .Failed(1, "line 3", "a number against a date");
        Run("dedup", table, "--prefer", "newest").Failed(2, "'newest'");
        Run("dedup", table, "--prefer", "max:").Failed(2, "'max:'");
        Run("dedup", table, "--prefer", "longest", "--no-content").Failed(2, "longest", "--no-content");
        Run("clusters", Create(), "--prefer", "max:stars").Failed(2, "first, last or longest");
    }
}
