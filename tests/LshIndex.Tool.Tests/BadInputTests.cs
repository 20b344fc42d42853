using System.IO.Compression;
using System.Text;

namespace LshIndex.Tool.Tests;

public sealed class BadInputTests : Workbench
{
    private static readonly string[] Vectors = ["--space", "cosine", "--dimensions", "2"];

    public static TheoryData<string, byte[], string> BrokenVectorFiles => new()
    {
        { "a.fvecs", [.. BitConverter.GetBytes(int.MaxValue), 0, 0, 0, 0], "2,147,483,647 dimensions" },
        { "a.fvecs", [.. BitConverter.GetBytes(-1), 0, 0, 0, 0], "dimensions" },
        { "a.fvecs", Fvecs([1, 2], [3, 4])[..^1], "vector 2" },
        { "a.npy", Npy("<f4", "(9000000000000000000, 2)", new byte[8].Select(_ => (byte)1)), "more than the file holds" },
        { "a.npy", Npy("<f4", "(1, 2000000000)", new byte[8]), "2,000,000,000 dimensions" },
        { "a.npy", Npy("|u1", "(1, 2)", [1, 2, 3]), "more than the 1 vector" },
        { "a.npy", Npy("|O", "(1, 2)", new byte[8]), "not floats" },
        { "a.npy", Npy("<f4", "(2, 2)", new byte[16], order: "True"), "ascontiguousarray" },
        { "a.npy", Npy("<f4", "(1, 1, 2)", new byte[8]), "3 axes" },
        { "a.npy", [0x93, .. "NUMPY"u8, 2, 0, 0xFF, 0xFF, 0xFF, 0xFF], "header" },
    };

    [Theory]
    [InlineData("a.jsonl", "{\"text\":\"one\"}\r\n\r\n{\"text\":\"two}\r\n{\"text\":\"three\"}", "line 3", "not valid JSON")]
    [InlineData("a.jsonl", "{\"text\":\"one\"}\n{\"text\":\"two\"} x\n{\"text\":\"three\"}", "line 2", "not valid JSON")]
    [InlineData("a.jsonl", "{\"text\":\"one\"}\n{\"body\":\"two\"}\n{\"text\":\"three\"}", "line 2", "--field")]
    [InlineData("a.jsonl", "{\"text\":\"one\"}\n{\"text\":true}\n{\"text\":\"three\"}", "line 2", "true")]
    [InlineData("a.jsonl", "{\"text\":\"one\"}\n{\"id\":[],\"text\":\"two\"}\n{\"text\":\"three\"}", "line 2", "The id")]
    [InlineData("a.json", "[\n{\"text\":\n\"one\"},\n{\"text\":two},\n\"three\"]", "line 4", "not valid JSON")]
    [InlineData("a.csv", "Title\n\ntext,n\n\"one\",\"a\nb\"\ntwo,2,2\nthree,3\n", "line 6", "3 cells")]
    [InlineData("a.csv", "n,text\r\n1,one\r\n2\r\n3,three\r\n", "line 3", "1 cell")]
    public void A_bad_record_stops_the_run_or_is_skipped_by_name(string name, string text, string line, string cause)
    {
        (string path, string index) = (Save(name, text), Create());
        Run("add", index, path).Failed(1, $"{name}, {line}:", cause, "Stored 1 item before", "--skip-bad");
        Assert.Equal(["1=one"], Export(index));

        string messages = Run("add", index, path, "--skip-bad", "--replace").Succeeded().Error;
        Assert.Contains($"{name}, {line}:", messages);
        Assert.Contains("Skipped 1 bad record", messages);
        Assert.Equal(["1=one", "3=three"], Export(index));
    }

    [Theory]
    [InlineData("[1,2,3]", "3")]
    [InlineData("[0,0]", "zero")]
    [InlineData("[1,1e999]", "finite")]
    [InlineData("[1,\"NaN\"]", "NaN")]
    public void An_item_that_the_library_refuses_is_named_by_key_and_line(string vector, string cause)
    {
        string path = Save("a.jsonl", $"{{\"id\":\"good\",\"value\":[1,2]}}\n{{\"id\":\"odd\",\"value\":{vector}}}\n");
        Assert.Contains(cause, Run("add", Create(Vectors), path).Failed(1, "line 2", "'odd'").Error.Split("'odd'")[1]);
        Assert.Equal(["good=[1,2]"], Load(path, Vectors, "--skip-bad"));
    }

    [Fact]
    public void Weights_and_codes_that_the_library_refuses_are_named_by_line()
    {
        Pipe("{\"value\":{\"a\":1}}\n{\"value\":{\"a\":-1}}", "dedup", "-", "--space", "bag").Failed(1, "line 2", "'2'", "negative");
        Pipe("00ff\n00\n", "dedup", "-", "--lines", "--space", "hamming", "--threshold", "1").Failed(1, "line 2", "8 bits");
    }

    [Fact]
    public void An_item_just_over_the_limit_is_named_by_line() =>
        Pipe($"one\n{new string('a', (64 << 20) + 1)}\n", "dedup", "-", "--lines").Failed(1, "line 2", "64 MiB");

    [Fact]
    public void A_key_may_fill_the_limit_but_not_pass_it()
    {
        string longest = new('é', 512);
        Assert.Equal($"{longest}: {longest}", Pipe(Jsonl((longest, Storm), (longest, Storm)), "dedup", "-").Succeeded().Groups);
        Pipe(Jsonl((longest, Storm), (longest + "x", Storm)), "add", Create(), "-").Failed(1, "standard input, line 2", "1,024 bytes");
    }

    [Theory]
    [InlineData("x,y\n1.5,\"3,000\"\n", "'3,000'")]
    [InlineData("x,y,z\n1.5,2,\"3,000.5\"\n", "'3,000.5'")]
    [InlineData("x;y;z\n1;2;3.000,5\n", "'3.000,5'")]
    [InlineData("x;y;z\n1,5;2;3 000,5\n", "'3 000,5'")]
    public void Thousands_separators_are_refused_not_misread(string table, string cell) => Run("dedup", Save("a.csv", table), "--space", "cosine").Failed(1, cell);

    [Fact]
    public void A_comma_that_could_be_either_is_noted() =>
        Assert.Contains("'3,000' is read as a decimal mark", Run("dedup", Save("a.csv", "x;y\n1;3,000\n"), "--space", "cosine").Succeeded().Error);

    [Fact]
    public void An_open_quote_does_not_swallow_rows_silently() =>
        Run("dedup", Save("a.csv", "id,text,note\n1,one,\"oops\n2,two,b\n3,three,c\n")).Failed(1, "line 2", "quote");

    [Fact]
    public void Damaged_utf_8_is_not_taken_for_a_code_page() =>
        Run("dedup", Save("a.jsonl", [.. "{\"text\":\"é\"}\n{\"text\":\""u8, 0xE9, .. "\"}\n"u8])).Failed(1, "line 2", "UTF-8", "--encoding");

    [Theory]
    [InlineData("[{\"text\":\"one\"},{\"text\":\"two\"}", "cut short")]
    [InlineData("[{\"text\":\"one\"}] [{\"text\":\"two\"}]", "after the end")]
    public void A_broken_array_cannot_be_skipped(string text, string cause) => Run("dedup", Save("a.json", text), "--skip-bad").Failed(1, "a.json", cause);

    [Fact]
    public void A_gzip_file_that_was_cut_short_is_refused() => Run("dedup", Save("a.jsonl.gz", Zip(Encode(Jsonl(("1", Storm))))[..^4])).Failed(1, "gzip");

    [Fact]
    public void A_damaged_workbook_is_refused_with_advice() => Run("dedup", Save("a.xlsx", [.. "PK\x03\x04"u8, 1, 2, 3])).Failed(1, "damaged", "CSV");

    [Fact]
    public void Missing_columns_and_files_are_named()
    {
        string path = Save("a.csv", "name,town\nmill,port\n");
        Run("dedup", path, "--field", "body").Failed(1, "'body'", "'name', 'town'");
        Run("dedup", path, "--id", "key").Failed(1, "'key'", "--id");
        Run("dedup", path, "--space", "records", "--fields", "name,twon").Failed(1, "'twon'");
        Run("dedup", path, At("absent.csv")).Failed(1, "absent.csv");
        Assert.Contains("'twon'", Pipe("{\"name\":\"mill\",\"town\":\"port\"}", "dedup", "-", "--space", "records", "--fields", "name,twon").Error);
    }

    [Theory]
    [MemberData(nameof(BrokenVectorFiles))]
    public void A_vector_header_is_not_trusted(string name, byte[] bytes, string cause)
    {
        Run(["dedup", Save(name, bytes), .. Vectors]).Failed(1, name, cause);
        Run(["dedup", Save(name + ".gz", Zip(bytes)), .. Vectors]).Failed(1, name, cause);
    }

    [Theory]
    [InlineData("a.jsonl", "")]
    [InlineData("a.json", "[")]
    public void Json_may_nest_64_deep_and_no_more(string name, string opening)
    {
        string Nested(int depth) => $"{opening}{{\"text\":\"a\",\"x\":{new string('[', depth - 1)}{new string(']', depth - 1)}}}{opening.Replace('[', ']')}";
        Run("dedup", Save(name, Nested(64))).Succeeded();
        Run("dedup", Save(name, Nested(65))).Failed(1, "line 1", "nested");
        Run("dedup", Save(name, Zip(Encode(Nested(500_000))))).Failed(1, "line 1", "nested");
    }

    [Theory]
    [InlineData("jsonl", "{\"text\":\"", 'a', "64 MiB")]
    [InlineData("json", "[\"", 'a', "64 MiB")]
    [InlineData("text", "", 'a', "64 MiB")]
    [InlineData("csv", "id,text\n1,a\n2,\"", 'a', "64 MiB")]
    [InlineData("csv", "id,text\n1,a\n", ',', "columns")]
    public void An_endless_record_is_refused_after_a_bounded_read(string format, string start, char filler, string cause)
    {
        var endless = new EndlessStream(Encode(start), (byte)filler);
        Pipe(endless, "dedup", "-", "--input-format", format).Failed(1, cause);
        Assert.InRange(endless.BytesGiven, 0, 81 << 20);
    }

    [Theory]
    [InlineData("a.jsonl.gz", "\"one\"\n\"", "\"\n\"three\"\n")]
    [InlineData("a.json.gz", "[\"one\",\"", "\",\"three\"]")]
    public void A_record_over_the_limit_can_be_skipped(string name, string before, string after)
    {
        using (var zip = new GZipStream(File.Create(At(name)), CompressionLevel.Fastest))
        {
            zip.Write(Encode(before));
            byte[] block = Encode(new string('a', 1 << 20));
            Enumerable.Range(0, 90).ToList().ForEach(_ => zip.Write(block));
            zip.Write(Encode(after));
        }

        Assert.Equal(["1=one", "3=three"], Load(At(name), null, "--skip-bad"));
    }

    [Theory]
    [InlineData("a.jsonl", "text")]
    [InlineData("a.json", "text")]
    [InlineData("a.csv", "text")]
    [InlineData("a.csv", "records")]
    [InlineData("utf16.csv", "text")]
    [InlineData("a.jsonl.gz", "text")]
    [InlineData("a.html", "text")]
    [InlineData("sets.jsonl", "bag")]
    [InlineData("vectors.csv", "cosine")]
    [InlineData("a.fvecs", "cosine")]
    [InlineData("a.npy", "cosine")]
    public void Mutated_files_give_only_clean_errors(string name, string space)
    {
        int rounds = int.TryParse(Environment.GetEnvironmentVariable("LSHINDEX_MUTATIONS"), out int asked) ? asked : 60;
        byte[] good = GoodFile(name);
        string[] command = ["dedup", Save(name, good), "--space", space];
        Run(command).Succeeded();
        for (int seed = 0; seed < rounds; seed++)
        {
            Save(name, Mutate(good, new Random(seed)));
            Outcome outcome = Run([.. command, .. seed % 2 == 0 || name == "a.html" ? [] : new[] { "--skip-bad", "--keep", At($"kept{seed}") }]);
            Assert.True(outcome.Status is 0 or 1, $"Seed {seed}: {outcome.Error}");
            if (outcome.Status != 0)
            {
                outcome.Failed(1);
                Assert.True(outcome.Error.Contains($"lshindex: {At(name)}") || outcome.Error.Contains("holds no items"), $"Seed {seed}: {outcome.Error}");
            }
        }
    }

    private static byte[] GoodFile(string name)
    {
        string jsonl = Jsonl(("1", Storm), ("2", "a\n\"b\""), ("3", Storm));
        string csv = $"sep=,\nTitle\n\nid,text,n\r\n1,\"{Storm}\",1\r\n2,\"a\n\"\"b\"\"\",2\r\n3,\"{Storm}\",3\r\n";
        return name switch
        {
            "a.jsonl" => Encode(jsonl),
            "a.json" => Encode($"[{jsonl.TrimEnd().Replace('\n', ',')}]"),
            "a.csv" => Encode(csv),
            "utf16.csv" => Encode(csv, "utf-16le marked"),
            "a.jsonl.gz" => Zip(Encode(jsonl)),
            "a.html" => Encode($"<html><meta charset='iso-8859-2'><title>t</title><script>a<b</script><p class=x>&eacute;&#233;<!-- c -->{Storm}</p>", "windows-1252"),
            "sets.jsonl" => Encode("{\"value\":{\"a\":1.5,\"b\":2}}\n{\"value\":[1,1e2,\"c\"]}\n[\"a\"]\n\"a b\"\n"),
            "vectors.csv" => Encode("id;x;y\n1;1,5;2\n2;-3;4e1\n3;1,5;2\n"),
            "a.fvecs" => Fvecs([1, 2], [3, 4], [1, 2]),
            _ => Npy("<f4", "(3, 2)", new float[] { 1, 2, 3, 4, 1, 2 }.SelectMany(BitConverter.GetBytes)),
        };
    }

    private static byte[] Mutate(byte[] good, Random random)
    {
        List<byte> bytes = [.. good];
        byte[] telling = [.. Encoding.ASCII.GetBytes("\"\\{}[],;:\t\r\n\0 -9e<>&'()"), 0xFF, 0xC3, 0xD8];
        for (int edits = random.Next(1, 5); edits > 0 && bytes.Count > 0; edits--)
        {
            int at = random.Next(bytes.Count);
            int length = random.Next(1, Math.Min(12, bytes.Count - at) + 1);
            switch (random.Next(6))
            {
                case 0:
                    bytes[at] ^= (byte)(1 << random.Next(8));
                    break;
                case 1:
                    bytes[at] = telling[random.Next(telling.Length)];
                    break;
                case 2:
                    bytes.Insert(at, telling[random.Next(telling.Length)]);
                    break;
                case 3:
                    bytes.RemoveRange(at, length);
                    break;
                case 4:
                    bytes.InsertRange(random.Next(bytes.Count), bytes.GetRange(at, length));
                    break;
                default:
                    bytes.RemoveRange(at, bytes.Count - at);
                    break;
            }
        }

        return [.. bytes];
    }

    private sealed class EndlessStream(byte[] start, byte filler) : MemoryStream(start)
    {
        public long BytesGiven { get; private set; }

        public override int Read(byte[] buffer, int offset, int count)
        {
            int read = base.Read(buffer, offset, count);
            buffer.AsSpan(offset + read, count - read).Fill(filler);
            BytesGiven += count;
            return count;
        }
    }
}
