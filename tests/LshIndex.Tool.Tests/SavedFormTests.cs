namespace LshIndex.Tool.Tests;

/// <summary>Files as they are really saved must load as the same items as a clean one.</summary>
public sealed class SavedFormTests : Workbench
{
    private const string Csv = $"id,text\n007,\"{Storm}\"\n2,\"{Library}\"\n3,{Wheat}\n";
    private const string Json = $"{{\"id\":\"007\",\"text\":\"{Storm}\"}}\n{{\"id\":2,\"text\":\"{Library}\"}}\n{{\"id\":3,\"text\":\"{Wheat}\"}}\n";

    private static readonly string[] Items = [$"007={Storm}", $"2={Library}", $"3={Wheat}"];

    private static string JsonArray => $"[\n  {Json.TrimEnd().Replace("\n", ",\n  ")}\n]\n";

    public static TheoryData<string, string> Tables => new()
    {
        { "clean.csv", Csv },
        { "UPPER.CSV", Csv },
        { "no-last-line-end.csv", Csv.TrimEnd() },
        { "semicolons.csv", $"id;text\n007;{Storm}\n2;\"{Library}\"\n3;{Wheat}\n" },
        { "tabs.csv", $"id\ttext\n007\t{Storm}\n2\t{Library}\n3\t{Wheat}\n" },
        { "tabs.tsv", $"id\ttext\n007\t{Storm}\n2\t{Library}\n3\t{Wheat}\n" },
        { "unicode-text.txt", $"id\ttext\n007\t{Storm}\n2\t{Library}\n3\t{Wheat}\n" },
        { "pipes.csv", $"id|text\n007|{Storm}\n2|{Library}\n3|{Wheat}\n" },
        { "sep.csv", $"sep=^\nid^text\n007^{Storm}\n2^{Library}\n3^{Wheat}\n" },
        { "quoted-sep.csv", $"\"sep=,\"\n{Csv}" },
        { "unusable-sep.csv", $"sep= ,\n{Csv}" },
        { "title.csv", $"News of the week\n\n{Csv}" },
        { "padded-title.csv", $"News of the week,\nExported,2024-05-01\n,\n{Csv}" },
        { "title-and-other-names.csv", $"News, as exported\n{Csv.Replace("id,text", "id,story")}" },
        { "empty-rows.csv", $"\n{Csv.Replace("\n", "\n,\n\n  \n")}" },
        { "spaces-and-case.csv", Csv.Replace("id,text", " ID , \"Text \"").Replace("7,", "7, ") },
        { "trailing-delimiters.csv", Csv.Replace("\n", ",\n") },
        { "other-columns.csv", $",Date,Story,Id,Value\n0,2024-01-05,\"{Storm}\",007,1.5\n1,2024-01-06,{Library},2,2\n2,2024-01-07,{Wheat},3,7\n" },
        { "no-extension", Csv },
    };

    public static TheoryData<string, string> JsonFiles => new()
    {
        { "clean.jsonl", Json },
        { "lines.json", Json },
        { "lines.NDJSON", Json },
        { "no-extension", Json },
        { "blank-lines.jsonl", "\n" + Json.Replace("\n", "\n \n") },
        { "joined-files.jsonl", Json.Replace("\n{", "\n\uFEFF{") },
        { "case.jsonl", Json.Replace("\"id\"", "\"ID\"").Replace("\"text\"", "\" Text\"") },
        { "escaped-names.jsonl", Json.Replace("\"text\"", "\"t\\u0065xt\"") },
        { "value.jsonl", Json.Replace("\"text\"", "\"value\"") },
        { "other-fields.jsonl", Json.Replace("{", "{\"value\":1,\"meta\":{\"id\":9,\"text\":[\"]\"]},") },
        { "array.json", JsonArray },
        { "array.jsonl", JsonArray },
        { "one-line.json", JsonArray.Replace("\n", "") },
        { "brackets-in-strings.json", JsonArray.Replace("{", "{\"note\":\"]},\\\"[\\\\\",") },
        { "indented.json", Json.Replace("{", "{\n  ").Replace("}", "\n}") },
    };

    [Theory]
    [MemberData(nameof(Tables))]
    [MemberData(nameof(JsonFiles))]
    public void A_form_loads_as_the_clean_file_does(string name, string text) => Assert.Equal(Items, Load(Save(name, text)));

    [Theory]
    [InlineData("utf-8", "\r\n")]
    [InlineData("utf-8", "\r")]
    [InlineData("utf-8 marked", "\r\n")]
    [InlineData("utf-16le marked", "\r\n")]
    [InlineData("utf-16be marked", "\n")]
    [InlineData("utf-16le", "\r\n")]
    [InlineData("utf-16be", "\n")]
    [InlineData("utf-32 marked", "\n")]
    [InlineData("windows-1252", "\r\n")]
    public void Any_encoding_and_line_end_loads_zipped_or_not(string encoding, string lineEnd)
    {
        foreach ((string name, string text) in new[] { ("a.csv", Csv), ("a.jsonl", Json), ("a.json", JsonArray) })
        {
            byte[] bytes = Encode(text.Replace("\n", lineEnd), encoding);
            Assert.Equal(Items, Load(Save(name, bytes)));
            Assert.Equal(Items, Load(Save(name + ".GZ", Zip(bytes))));
        }

        Assert.Equal([$"1={Storm}", $"2={Wheat}"], Load(Save("a.txt", Encode(Storm + lineEnd + Wheat + lineEnd, encoding)), null, "--lines"));
    }

    [Fact]
    public void Gzip_is_known_by_its_content() => Assert.Equal(Items, Load(Save("a.jsonl", Zip(Encode(Json)))));

    [Theory]
    [InlineData("csv", "utf-8 marked")]
    [InlineData("csv", "windows-1252")]
    [InlineData("jsonl", "utf-16le marked")]
    [InlineData("json", "utf-8")]
    public void A_pipe_may_break_anywhere(string format, string encoding)
    {
        string text = format switch { "csv" => Csv.Replace("7,", "7,  "), "json" => JsonArray, _ => Json };
        byte[] bytes = Encode(text.Replace("\n", "\r\n"), encoding);
        foreach (byte[] input in new[] { bytes, Zip(bytes) })
        {
            string index = Create();
            Pipe(new TrickleStream(input, 1), "add", index, "-", "--input-format", format).Succeeded();
            Assert.Equal(Items, Export(index));
        }
    }

    [Fact]
    public void Quotes_and_line_breaks_in_cells_are_text()
    {
        string path = Save("a.csv", "id,text\r\n1,\"two\r\nlines, \"\"quoted\"\"\"\r\n2,a 5\" disk\r\n3,\"Stop\" she said\r\n4,\" padded \"\r\n5,\r\n");
        Assert.Equal(["1=two\nlines, \"quoted\"", "2=a 5\" disk", "3=\"Stop\" she said", "4= padded ", "5="], Load(path));
    }

    [Theory]
    [InlineData("text")]
    [InlineData("Comment")]
    [InlineData("Weekly export\ntext")]
    public void A_table_of_one_column_needs_no_quotes(string header) =>
        Assert.Equal([$"1={Storm}", $"2={Storm}", $"3={Library}"], Load(Save("a.csv", $"{header}\n{Storm}\n{Storm}\n{Library}\n")));

    [Fact]
    public void Ids_stay_as_typed() => Assert.Equal(
        ["12345678901234567890123=a", "1.50=b", " x =c", "4=d"],
        Load(Save("a.jsonl", "{\"id\":12345678901234567890123,\"text\":\"a\"}\n{\"id\":1.50,\"text\":\"b\"}\n{\"id\":\" x \",\"text\":\"c\"}\n{\"id\":null,\"text\":\"d\"}")));

    [Fact]
    public void A_guessed_code_page_is_named_with_the_flag_that_settles_it()
    {
        string path = Save("a.csv", Encode($"id,text\n{string.Concat(Enumerable.Repeat("1,plain\n", 20_000))}2,Привет\n", "windows-1251"));
        string notes = Run("add", Create(), path).Succeeded().Error;
        Assert.Contains("Windows-1251", notes);
        Assert.Contains("--encoding", notes);
        Assert.Equal(["1=plain", "2=Привет"], Load(path));
        Assert.Equal(["1=plain", "2=Ïðèâåò"], Load(path, null, "--encoding", "cp1252"));
    }

    [Fact]
    public void A_multibyte_code_page_can_be_named() =>
        Assert.Equal(["1=表の予定"], Load(Save("a.json", Encode("[{\"text\":\"表の予定\"}]", "shift_jis")), null, "--encoding", "shift_jis"));

    [Fact]
    public void A_doubtful_column_is_named_with_the_flag_that_settles_it()
    {
        string path = Save("a.csv", $"id,question,answer\n1,{Wheat},{Library}\n");
        Assert.Matches("'answer'.*guess.*'question'.*--field", Run("dedup", path).Succeeded().Error);
        Assert.DoesNotContain("guess", Run("dedup", path, "--field", "QUESTION").Succeeded().Error);
        Assert.Equal([$"1={Wheat}"], Load(path, null, "--field", "QUESTION"));
        Assert.DoesNotContain("--field", Run("dedup", Save("b.csv", $"id,town,story\n1,Port,{Wheat}\n")).Succeeded().Error);
    }

    [Fact]
    public void A_table_without_a_header_is_noticed_and_can_be_read()
    {
        string path = Save("a.tsv", $"5\t{Storm}\n6\t{Wheat}\n");
        Assert.Contains("--no-header", Run("dedup", path).Succeeded().Error);
        Assert.Contains("--no-header", Run("dedup", Save("b.csv", "apple\npear\n")).Succeeded().Error);
        Assert.DoesNotContain("--no-header", Run("dedup", Save("c.csv", "fruit,price\npear,2\n")).Succeeded().Error);
        Assert.Equal([$"5={Storm}", $"6={Wheat}"], Load(path, null, "--no-header", "--id", "1"));
    }

    [Theory]
    [InlineData("a.jsonl", "[1.5,-2,300]\n[4,5.25,6]\n")]
    [InlineData("a.json", "[1.5,-2,300]\n[4,5.25,6]\n")]
    [InlineData("a.json", "[[1.5,-2,300],\n[4,5.25,6]]")]
    [InlineData("a.jsonl", "{\"value\":[1.5,-2,3e2]}\n{\"value\":[\"4\",\"5,25\",6]}\n")]
    [InlineData("a.csv", "1.5,-2,300\n4,5.25,6\n")]
    [InlineData("a.csv", "1,5;-2;300\n4;5,25;6\n")]
    [InlineData("a.csv", "id;x;y;z\n1;1,5;−2;3E+02\n2;4;5,25;6\n")]
    [InlineData("a.csv", "label,x,y,z\ncat,\"1,5\",-2,300\ndog,4,\"5,25\",6\n")]
    [InlineData("a.csv", ",0,1,2\n0,1.5,-2,300\n1,4,5.25,6\n")]
    [InlineData("a.csv", "id,value\n1,\"[1.5, -2, 300]\"\n2,\"4,5.25,6\"\n")]
    [InlineData("a.csv", "id;embedding\n1;1,5 -2 300\n2;\"4;5,25;6\"\n")]
    [InlineData("a.tsv", "1,5\t-2\t300\n4\t5,25\t6\n")]
    public void Vectors_load_however_they_are_written(string name, string text) =>
        Assert.Equal(["1=[1.5,-2,300]", "2=[4,5.25,6]"], Load(Save(name, text), ["--space", "cosine", "--dimensions", "3"]));

    [Fact]
    public void Binary_vector_files_load()
    {
        float[] numbers = [1, 2, 3, 4, 5, 6];
        (string, byte[])[] files =
        [
            ("a.FVECS", Fvecs(numbers[..3], numbers[3..])),
            ("a.fvecs.gz", Zip(Fvecs(numbers[..3], numbers[3..]))),
            ("f4.npy", Npy("<f4", "(2, 3)", numbers.SelectMany(BitConverter.GetBytes))),
            ("f8.npy.gz", Zip(Npy("<f8", "(2, 3)", numbers.SelectMany(number => BitConverter.GetBytes((double)number))))),
            ("f2.npy", Npy("<f2", "(2, 3)", numbers.SelectMany(number => BitConverter.GetBytes((Half)number)))),
            ("big-endian.npy", Npy(">i4", "(2, 3)", numbers.SelectMany(number => new byte[] { 0, 0, 0, (byte)number }))),
            ("bytes-without-extension", Npy("|u1", "(2, 3)", numbers.Select(number => (byte)number))),
        ];
        Assert.All(files, file => Assert.Equal(
            ["1=[1,2,3]", "2=[4,5,6]"], Load(Save(file.Item1, file.Item2), ["--space", "euclidean", "--dimensions", "3", "--threshold", "1"])));
    }

    [Fact]
    public void A_page_gives_the_text_that_it_shows()
    {
        const string Page = "<!doctype html><html><head><meta charset=windows-1251><title>Tab</title><style>p { x: '<b>' }</style></head>"
            + "<body><h1>Привет</h1><p>One   <b>bo</b>ld &amp; <!-- no --> more<script>if (a<b) x('</p>')</script><ul><li>a<li>b</ul>";
        Save("site/page.HTML", Encode(Page, "windows-1251"));
        Assert.Equal(["page.HTML=Привет\nOne bold & more\na\nb"], Load(At("site")));
    }

    [SkippableTheory]
    [InlineData("dblp.csv", 2616, "")]
    [InlineData("acm.csv", 2294, "--field title")]
    [InlineData("febrl3.csv", 5000, "--space records --id rec_id")]
    [InlineData("fodors.csv", 533, "--space records")]
    [InlineData("misspellings.tsv", 5000, "--space edit --threshold 1 --no-header --field 1")]
    [InlineData("sift5k.fvecs", 5000, "--space cosine --threshold 0.99")]
    public void Real_files_load_as_they_are(string name, int items, string options) =>
        Assert.Contains($"{items:N0} items", Run(["dedup", Repository.RealData(name), .. options.Split(' ', StringSplitOptions.RemoveEmptyEntries)]).Succeeded().Error);

    [SkippableFact]
    public void Latin_1_names_are_decoded() =>
        Assert.Contains(Load(Repository.RealData("dblp.csv"), null, "--field", "authors"), item => item.Contains('ü'));
}
