using System.IO.Compression;

namespace LshIndex.Tool.Tests;

/// <summary>In these files, «» marks what <c>--keep</c> must leave out. Every other byte must stay.</summary>
public sealed class KeepTests : Workbench
{
    private const string Table = $"sep=;\r\nNews;\r\n\r\n ID ;Text;n\r\n007;{Storm};1,50\r\n«8;\"{StormAgain}\r\n\";2\r\n»;;\r\n9; \"{Library}\" ;3\r\n«10;{Storm};4»";
    private const string Lines = $"{{ \"text\" : \"{Storm}\", \"n\": 1.0 }}\n\n«{{\"text\":\"{StormAgain}\"}}\r\n»{{\"text\":\"caf\\u00e9\"}}";

    [Theory]
    [InlineData("a.csv", Table, "utf-8")]
    [InlineData("a.csv", Table, "utf-8 marked")]
    [InlineData("a.csv", Table, "utf-16le marked")]
    [InlineData("a.csv", Table, "utf-16be")]
    [InlineData("a.csv", Table, "windows-1252")]
    [InlineData("a.csv", "id,text\n", "utf-8")]
    [InlineData("a.jsonl", "", "utf-8")]
    [InlineData("a.jsonl", Lines, "utf-8")]
    [InlineData("a.jsonl", Lines, "utf-16be marked")]
    [InlineData("a.json", $" [\n  \"{Storm}\"«,\n  {{\"text\": \"{StormAgain}\"}}»,\n  \"{Wheat}\"«,\n  \"{Wheat}\"»\n]\n", "utf-8 marked")]
    [InlineData("a.json", "[ ]", "utf-8")]
    public void Surviving_records_keep_their_bytes(string name, string marked, string encoding)
    {
        byte[] input = Encode(marked.Replace("«", "").Replace("»", ""), encoding);
        byte[] expected = Encode(string.Concat(marked.Split('«').Select(part => part[(part.IndexOf('»') + 1)..])), encoding);

        Run("dedup", Save(name, input), "--keep", At("kept")).Succeeded();
        Assert.Equal(expected, File.ReadAllBytes(At("kept")));

        Assert.Equal(expected, Pipe(new TrickleStream(Zip(input), 7), "dedup", "-", "--input-format", name[2..], "--keep", "-").Succeeded().Bytes);

        Run("dedup", Save(name + ".gz", Zip(input)), "--keep", At("kept.gz")).Succeeded();
        using var unzipped = new MemoryStream();
        using var zip = new GZipStream(File.OpenRead(At("kept.gz")), CompressionMode.Decompress);
        zip.CopyTo(unzipped);
        Assert.Equal(expected, unzipped.ToArray());
    }

    [Fact]
    public void Records_are_found_again_far_into_a_table()
    {
        var random = new Random(1);
        string[] rows = [.. Enumerable.Range(0, 6000).Select(i => $"{i},{new string(' ', random.Next(4))}\"é{i / 2}\",\"{new string('x', random.Next(99))}\r\n\"\r\n")];
        Run("dedup", Save("a.csv", "id,text,pad\r\n" + string.Concat(rows)), "--threshold", "1", "--keep", At("kept.csv")).Succeeded();
        Assert.Equal("id,text,pad\r\n" + string.Concat(rows.Where((_, i) => i % 2 == 0)), File.ReadAllText(At("kept.csv")));
    }

    [Fact]
    public void Vector_files_stay_valid()
    {
        Run("dedup", Save("a.fvecs", Fvecs([1, 2], [2, 4], [2, -1])), "--space", "cosine", "--keep", At("kept.fvecs")).Succeeded();
        Assert.Equal(Fvecs([1, 2], [2, -1]), File.ReadAllBytes(At("kept.fvecs")));

        Run("dedup", Save("a.npy", Npy("|u1", "(3, 2)", [1, 2, 2, 4, 9, 0])), "--space", "cosine", "--keep", At("kept.npy")).Succeeded();
        Assert.Equal(Npy("|u1", "(2, 2)", [1, 2, 9, 0]), File.ReadAllBytes(At("kept.npy")));
    }

    [Theory]
    [InlineData("csv", "id,text\n1,one", "Title\nID,Text\n2,one\n3,two\n", "id,text\n1,one\n3,two\n")]
    [InlineData("jsonl", "\"one\"", "\uFEFF\"one\"\n\"two\"\n", "\"one\"\n\"two\"\n")]
    [InlineData("json", "[\"one\"]", "[\"one\", \"two\"]\n", "[\"one\", \"two\"]\n")]
    public void Several_inputs_make_one_file(string extension, string first, string second, string expected) =>
        Assert.Equal(expected, Run("dedup", Save($"a.{extension}", first), Save($"b.{extension}", second), "--keep", "-").Succeeded().Output);

    [Fact]
    public void Inputs_that_differ_in_form_are_refused()
    {
        string table = Save("a.csv", "id,text\n1,é\n");
        Run("dedup", table, Save("b.jsonl", "\"one\""), "--keep", At("kept")).Failed(1, "format");
        Run("dedup", table, Save("b.csv", "text,id\none,2\n"), "--keep", At("kept")).Failed(1, "columns");
        Run("dedup", table, Save("c.csv", Encode("id,text\n1,é\n", "windows-1252")), "--keep", At("kept")).Failed(1, "encoding");
        Assert.False(Path.Exists(At("kept")));
    }

    [Fact]
    public void A_folder_is_kept_as_a_folder()
    {
        Save("docs/a.txt", Storm);
        Save("docs/empty.txt", "");
        Save("docs/sub/b.txt", StormAgain);
        Save("docs/sub/c.html", Encode($"<p>{Wheat}", "utf-16le marked"));
        Run("dedup", At("docs"), "--keep", At("kept")).Succeeded();

        string[] kept = [.. Directory.GetFiles(At("kept"), "*", SearchOption.AllDirectories).Select(file => Path.GetRelativePath(At("kept"), file).Replace('\\', '/')).Order()];
        Assert.Equal(["a.txt", "empty.txt", "sub/c.html"], kept);
        Assert.All(kept, file => Assert.Equal(File.ReadAllBytes(At($"docs/{file}")), File.ReadAllBytes(At($"kept/{file}"))));
        Run("dedup", At("docs"), "--keep", At("kept")).Failed(2, "not empty");
        Run("dedup", At("docs"), "--keep", At("docs")).Failed(2, "over the input");
    }

    [Fact]
    public void A_list_needs_lines_to_be_kept()
    {
        string list = Save("a.txt", "one\r\ntwo\r\none\r\n");
        Run("dedup", list, "--keep", At("kept.txt")).Failed(2, "--lines");
        Run("dedup", list, "--keep", At("kept.txt"), "--lines").Succeeded();
        Assert.Equal("one\r\ntwo\r\n", File.ReadAllText(At("kept.txt")));
    }

    [Fact]
    public void A_bad_record_leaves_the_old_file_or_stays_in_the_new()
    {
        (string input, string kept) = (Save("a.jsonl", "\"one\"\n{oops\n\"one\"\n"), Save("kept.jsonl", "old"));
        Run("dedup", input, "--keep", kept).Failed(1, "line 2");
        Assert.Equal("old", File.ReadAllText(kept));
        Run("dedup", input, "--keep", kept, "--skip-bad").Succeeded();
        Assert.Equal("\"one\"\n{oops\n", File.ReadAllText(kept));
    }

    [SkippableTheory]
    [InlineData("--keep")]
    [InlineData("--report")]
    public void No_name_of_an_input_is_written_over(string flag)
    {
        Skip.If(OperatingSystem.IsWindows(), "Making links needs a privilege there.");
        string input = Save("data/a.jsonl", "\"one\"\n\"one\"\n");
        File.CreateSymbolicLink(At("link.jsonl"), input);
        Directory.CreateSymbolicLink(At("linked"), "data");
        Assert.All(
            new[] { input, At("data/../data/./a.jsonl"), At("link.jsonl"), At("linked/a.jsonl") },
            name =>
            {
                Run("dedup", input, flag, name).Failed(2, "over the input");
                Run("dedup", name, flag, input).Failed(2, "over the input");
            });
        Assert.Equal("\"one\"\n\"one\"\n", File.ReadAllText(input));
    }
}
