using System.Globalization;
using System.Text.Json;
using LshIndex.Tool.Input.ParquetFiles;
using Parquet;
using Parquet.Serialization;

namespace LshIndex.Tool.Tests;

/// <summary>
/// Arrow wrote the fixtures, in small pages of each version. Row i of 60 has the id i, a text that repeats after 50 and is null in
/// row 7, and the values that <see cref="Expected"/> gives.
/// </summary>
public sealed class ParquetTests : Workbench
{
    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public async Task Kept_rows_have_the_same_schema_and_values(int version)
    {
        string input = Fixture(version);
        Assert.Equal(Enumerable.Range(0, 60).Select(Expected), Rows(input));

        Outcome outcome = Run("dedup", input, "--threshold", "1", "--keep", At("kept.parquet")).Succeeded();
        int[] kept = [.. Enumerable.Range(0, 50), 57];
        Assert.Equal(string.Join("; ", Enumerable.Range(0, 10).Where(i => i != 7).Select(i => $"{i}: {i + 50}")), outcome.Groups);
        Assert.Equal(kept.Select(Expected), Rows(At("kept.parquet")));
        Assert.Equal(await SchemaOf(input), await SchemaOf(At("kept.parquet")));

        static async Task<string> SchemaOf(string path)
        {
            await using ParquetReader reader = await ParquetReader.CreateAsync(path);
            return JsonSerializer.Serialize(new { reader.Metadata.Schema, reader.CustomMetadata });
        }
    }

    [Fact]
    public async Task Nested_columns_are_fields_and_survive_a_round_trip()
    {
        Chat[] chats =
        [
            new() { Meta = new() { Name = "a" }, Messages =
                [new() { Role = "user", Content = Storm }, new() { Content = "Yes." }], Weights = new() { ["x"] = 2 } },
            new() { Meta = new() { Name = "b" }, Messages =
                [new() { Role = "user", Content = StormAgain }, new() { Content = "Yes." }], Weights = [] },
            new() { Meta = new() { Name = "c" }, Messages = [], Weights = new() { ["y"] = 3 } },
        ];
        await ParquetSerializer.SerializeAsync(chats, At("a.parquet"), new ParquetOptions { RowGroupSize = 2 });
        Assert.Equal([$"a={Storm}\nYes.", $"b={StormAgain}\nYes.", "c="],
            Load(At("a.parquet"), null, "--id", "meta.name", "--field", "messages"));
        Assert.Equal(["""1={"x":2}""", "2={}", """3={"y":3}"""], Load(At("a.parquet"), ["--space", "bag"], "--field", "weights"));

        Assert.Equal("1: 2", Run("dedup", At("a.parquet"), "--keep", At("kept.parquet")).Succeeded().Groups);
        Assert.Equal(Quote(new[] { chats[0], chats[2] }),
            Quote((await ParquetSerializer.DeserializeAsync<Chat>(At("kept.parquet"))).Data));
    }

    [Fact]
    public void A_folder_is_one_table_and_is_kept_as_a_folder_a_file_or_CSV()
    {
        Save("set/day=1/part-0.parquet", File.ReadAllBytes(Fixture(1)));
        Save("set/day=2/part-0.parquet", File.ReadAllBytes(Fixture(2)));
        Array.ForEach(["_SUCCESS", "README.md", "day=1/.part-0.parquet.crc"], name => Save($"set/{name}", "x"));
        Outcome Keep(string name) => Run("dedup", At("set"), "--threshold", "1", "--keep", At(name));

        Assert.Contains("2 companion files: README.md, _SUCCESS", Keep("kept").Succeeded().Error);
        Assert.Equal((51, Expected(7)),
            (Rows(At("kept/day=1/part-0.parquet")).Count, Assert.Single(Rows(At("kept/day=2/part-0.parquet")))));
        Assert.Equal((true, false), (File.Exists(At("kept/README.md")), File.Exists(At("kept/day=1/.part-0.parquet.crc"))));
        Keep("kept.parquet").Succeeded();
        Assert.Equal(52, Rows(At("kept.parquet")).Count);
        Keep("kept.csv").Succeeded();
        Assert.Equal((53, "id,text,seen,tags,vector,price,at,uuid"),
            (File.ReadAllLines(At("kept.csv")).Length, File.ReadAllLines(At("kept.csv"))[0]));

        Save("set/letter.txt", Storm);
        Assert.Contains("2 Parquet files", Run("dedup", At("set")).Succeeded().Error);
        Assert.Contains("120 items", Run("dedup", At("set"), "--input-format", "parquet").Succeeded().Error);
    }

    [Fact]
    public void Vectors_come_from_a_list_and_a_pipe_works()
    {
        Assert.Equal("3=[3.5,-1]", Load(Fixture(2), ["--space", "cosine", "--dimensions", "2"], "--field", "vector")[3]);
        Outcome outcome = Pipe(
            new TrickleStream(File.ReadAllBytes(Fixture(1)), 100), "dedup", "-", "--threshold", "1", "--keep", "-").Succeeded();
        Assert.Equal(51, Rows(Save("kept.parquet", outcome.Bytes)).Count);
    }

    [Fact]
    public async Task A_large_row_group_is_read_a_few_pages_at_a_time()
    {
        // The copy has pages of 1 MiB, where Parquet.Net writes one a column.
        var random = new Random(1);
        Message[] messages = [.. Enumerable.Range(0, 300).Select(_ => new Message { Content = random.GetHexString(40_000) })];
        await ParquetSerializer.SerializeAsync(
            messages, At("a.parquet"), new ParquetOptions { CompressionMethod = CompressionMethod.None });
        using var file = new MemoryStream();
        using (FileStream source = File.OpenRead(At("a.parquet")))
        {
            var copy = new Keep.KeptParquet(file, default);
            copy.Add(source, _ => true);
            copy.Finish();
        }

        var footer = new ParquetFooter(file);
        var rows = new ParquetRows(file, footer, [1]);
        Assert.Single(footer.RowGroups);
        for (int i = 0; i < messages.Length; i++)
        {
            Assert.Equal((true, messages[i].Content), (rows.Read(), rows.Cells[1]));
            Assert.InRange((double)file.Position / file.Length, i / 301.0, (i / 300.0) + 0.2);
        }
    }

    [Fact]
    public async Task Later_row_groups_allocate_little_but_their_strings()
    {
        const int Length = 2000, GroupRows = 200, Groups = 10;
        var random = new Random(1);
        IEnumerable<Message> messages =
            Enumerable.Range(0, Groups * GroupRows).Select(_ => new Message { Content = random.GetHexString(Length) });
        using var file = new MemoryStream();
        await ParquetSerializer.SerializeAsync(messages, file, new ParquetOptions { RowGroupSize = GroupRows });
        var rows = new ParquetRows(file, new ParquetFooter(file), [1]);
        rows.Read();

        // A string takes twice its length. A copy of the bytes, or a buffer a group, would add one more.
        (long before, int count) = (GC.GetAllocatedBytesForCurrentThread(), 0);
        while (rows.Read())
        {
            count++;
        }

        Assert.Equal((Groups * GroupRows) - 1, count);
        Assert.InRange((GC.GetAllocatedBytesForCurrentThread() - before) / (double)(count * Length), 2, 2.6);
    }

    [Fact]
    public void A_Hadoop_frame_may_hold_several_blocks()
    {
        // Each block is a token that counts its literal bytes, and then those.
        byte[] frames = [0, 0, 0, 5, 0, 0, 0, 3, 0x20, 1, 2, 0, 0, 0, 4, 0x30, 3, 4, 5, 0, 0, 0, 1, 0, 0, 0, 2, 0x10, 6];
        byte[] page = new byte[6];
        Assert.Equal(6, PageCodecs.Unpack(codec: 5, frames, page));
        Assert.Equal([1, 2, 3, 4, 5, 6], page);
    }

    [Fact]
    public void Fixed_bytes_that_are_split_are_joined()
    {
        SchemaNode halves = SchemaNode.Build([new() { [5] = 1 }, new() { [1] = (int)PhysicalType.FixedBytes, [2] = 2 }]).Leaves[0];
        using var file = new MemoryStream();
        Page.DataHeader(entries: 3, PageEncoding.SplitBytes, size: 6, packedSize: 6).Write(file);
        file.Write("aceBDF"u8);
        long offset = 0;
        Assert.Equal("aBcDeF"u8, new PageReader(file).Read(ref offset, halves, PageCodecs.None).Body.Span);
    }

    [Fact]
    public void Damage_gives_only_clean_errors()
    {
        Run("dedup", Save("a.parquet", File.ReadAllBytes(Fixture(1))[..^9])).Failed(1, "damaged or cut short");
        for (int seed = 0; seed < 80; seed++)
        {
            (var random, byte[] bytes) = (new Random(seed), File.ReadAllBytes(Fixture(1 + (seed % 2))));
            random.NextBytes(bytes.AsSpan(random.Next(4, bytes.Length - 2), 2));
            Outcome outcome = Run("dedup", Save("a.parquet", bytes), "--keep", At(seed % 4 < 2 ? "kept.parquet" : "kept.csv"));
            Assert.True(outcome.Status == 0 || (outcome.Status == 1 && outcome.Error.Contains($"lshindex: {At("a.parquet")}")),
                $"Seed {seed}: {outcome.Error}");
        }
    }

    private static string Fixture(int version) =>
        Path.Combine(Repository.Root, "tests", "LshIndex.Tool.Tests", "Fixtures", $"arrow-pages-{version}.parquet");

    private static string Expected(int i) => string.Join(
        '|',
        i,
        i == 7 ? "" : $"Row {i % 50} says {string.Concat(Enumerable.Repeat($"{(char)('a' + (i % 50 % 26))}{i % 50 * 7919}é", 3))}",
        i % 5 == 0 ? "" : i % 3 == 0 ? "true" : "false",
        i % 7 == 0 ? "" : Quote(Enumerable.Range(0, i % 4).Select(j => j == 2 ? null : $"t{i + j}")),
        $"[{i}.5,-1]",
        i % 4 == 1 ? "" : ((i - 3) * 1.25m).ToString("0.00", CultureInfo.InvariantCulture),
        $"2023-11-14 22:13:20.{(123_456_789 + i) / 100}",
        new Guid(i, 0, 0, new byte[8]));

    private static List<string> Rows(string path)
    {
        using FileStream file = File.OpenRead(path);
        var rows = new ParquetRows(file, new ParquetFooter(file), [.. Enumerable.Range(0, 8)]);
        List<string> read = [];
        while (rows.Read())
        {
            read.Add(string.Join('|', rows.Cells));
        }

        return read;
    }

    public sealed class Chat
    {
        public About Meta { get; set; }

        public List<Message> Messages { get; set; }

        public Dictionary<string, int> Weights { get; set; }
    }

    public sealed class About
    {
        public string Name { get; set; }
    }

    public sealed class Message
    {
        public string Role { get; set; }

        public string Content { get; set; }
    }
}
