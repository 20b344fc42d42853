using System.IO.Compression;

namespace LshIndex.Tool.Tests;

/// <summary>The fixtures have a cover sheet, then "Notices" with a title above its table, then "Old".</summary>
public sealed class WorkbookTests : Workbench
{
    private static string Workbook(string extension = "xlsx") =>
        Path.Combine(Repository.Root, "tests", "LshIndex.Tool.Tests", "Fixtures", $"libreoffice.{extension}");

    [Theory]
    [InlineData("xlsx")]
    [InlineData("xls")]
    public void A_sheet_is_a_table_and_is_kept_as_CSV(string extension)
    {
        Outcome outcome = Run("dedup", Workbook(extension), "--keep", At("kept.csv")).Succeeded();
        Assert.Equal("007: 008", outcome.Groups);
        Assert.Contains("Reading the sheet 'Notices', and not 'Read me', 'Old'. Choose with --sheet", outcome.Error);
        string kept = "Notices of March,,,\nid,text,day,cost\n007,\"The café is closed, till Friday.\",2024-03-04,-1.5\n009,'=1+1 is no formula,,12345678901\n";
        Assert.Equal(Encode(kept.ReplaceLineEndings("\r\n"), "utf-8 marked"), File.ReadAllBytes(At("kept.csv")));
        Assert.Equal(["1=The library opens on Sundays."], Load(Workbook(extension), null, "--sheet", "old"));
    }

    [Fact]
    public void What_cannot_be_done_is_said_before_the_run()
    {
        Run("dedup", Workbook(), "--keep", At("kept.xlsx")).Failed(2, "cannot write a workbook", At("kept.csv"));
        Run("dedup", Workbook(), "--sheet", "New").Failed(1, "'New'", "'Notices'");
        Run("dedup", Save("empty.xlsx", "")).Failed(1, "damaged");
        Assert.Empty(Directory.GetFiles(Root, "kept.*"));
    }

    [Fact]
    public void A_workbook_is_read_from_a_pipe_and_on_request_from_a_folder()
    {
        byte[] file = File.ReadAllBytes(Workbook());
        Assert.Equal("007: 008", Pipe(new TrickleStream(file, 100), "dedup", "-").Succeeded().Groups);
        Save("docs/a.xlsx", file);
        Save("docs/b.txt", Storm);
        Assert.Contains("1 workbook: a.xlsx. To compare its rows", Run("dedup", At("docs")).Succeeded().Error);
        Assert.Equal("007: 008", Run("dedup", At("docs"), "--input-format", "xlsx").Succeeded().Groups);
        Assert.Equal(["7=A table of text"], Load(Save("export.xls", "id\ttext\n7\tA table of text\n")));
    }

    [Fact]
    public void One_that_expands_without_end_is_refused()
    {
        string path = Save("a.xlsx", File.ReadAllBytes(Workbook()));
        using (ZipArchive zip = ZipFile.Open(path, ZipArchiveMode.Update))
        using (Stream part = zip.GetEntry("xl/sharedStrings.xml").Open())
        {
            part.SetLength(90 << 20);
        }

        Run("dedup", path).Failed(1, "expands to", "CSV");
    }

    [Fact]
    public void Damage_is_never_read_as_other_text()
    {
        byte[] good = File.ReadAllBytes(Workbook());
        string expected = Run("dedup", Workbook(), "--keep", "-").Succeeded().Output;
        for (int seed = 0; seed < 40; seed++)
        {
            (var random, byte[] bytes) = (new Random(seed), [.. good]);
            bytes[random.Next(4, bytes.Length)] ^= (byte)(1 << random.Next(8));
            Outcome outcome = Run("dedup", Save("a.xlsx", bytes), "--keep", "-");
            bool isRefused = outcome.Status == 1 && outcome.Error.Contains($"lshindex: {At("a.xlsx")}");
            Assert.True(isRefused || outcome.Output == expected, $"Seed {seed}: {outcome.Output}{outcome.Error}");
        }
    }
}
