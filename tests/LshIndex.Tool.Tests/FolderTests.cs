using System.Reflection;
using System.Runtime.Loader;
using LshIndex.Tool.Input.Bytes;

namespace LshIndex.Tool.Tests;

public sealed class FolderTests : Workbench
{
    private static readonly string Fixtures = Path.Combine(Repository.Root, "tests", "LshIndex.Documents.Tests", "Fixtures");
    private static readonly byte[] Picture = [0x89, .. "PNG\r\n"u8, 0, 0, 0, 13];

    [Fact]
    public void One_text_matches_itself_in_every_format_from_a_folder_a_pipe_or_an_archive()
    {
        string road = Path.Combine(Fixtures, "road");
        var group = Assert.Single(Run("dedup", road, "--threshold", "1").Succeeded().Json);
        Assert.Equal(Directory.GetFiles(road).Length - 1, group["duplicates"].AsArray().Count);

        foreach (string name in new[] { "chromium.pdf", "libreoffice.docx", "pandoc.rtf" })
        {
            byte[] file = File.ReadAllBytes(Path.Combine(road, name));
            Outcome outcome = Pipe(new TrickleStream(file, 3), "dedup", "-", Save($"{name}.gz", Zip(file)),
                Save($"{name}.zst", Zstandard.Pack(file)));
            Assert.Equal($"stdin: {At(name)}.gz {At(name)}.zst".Replace('\\', '/'), outcome.Succeeded().Groups);
        }
    }

    [Fact]
    public void What_is_not_compared_is_counted_named_and_kept()
    {
        string[] others =
            [".git/config", ".hidden", "1.png", "2.png", "3.png", "4.png", "broken.pdf", "locked.pdf", "old.doc", "~$a.docx"];
        Array.ForEach(others, name => Save($"docs/{name}", Picture));
        Save("docs/locked.pdf", File.ReadAllBytes(Path.Combine(Fixtures, "encrypted.pdf")));
        Save("docs/a.txt", Storm);
        Save("docs/b.rtf", $@"{{\rtf1 {StormAgain.Replace("é", @"\'e9")}}}");
        Run("dedup", At("docs")).Failed(1, "broken.pdf", "damaged", "--skip-bad");

        Outcome outcome = Run("dedup", At("docs"), "--skip-bad", "--keep", At("kept")).Succeeded();
        string[] said =
        [
            "Skipped 1 bad record, 5 binary files, 1 encrypted PDF, 1 Office lock file, 2 hidden files.",
            "4 .png files: 1.png, 2.png, 3.png and 1 more.",
            "1 .doc file: old.doc. Save it as DOCX", "1 encrypted PDF: locked.pdf.", "Copied 9 files",
        ];
        Assert.All(said, words => Assert.Contains(words, outcome.Error));
        Assert.Equal(others.Append("a.txt").Order(StringComparer.Ordinal), FilesIn("kept"));
        Assert.All(FilesIn("kept"), name =>
            Assert.Equal(File.ReadAllBytes(At($"docs/{name}")), File.ReadAllBytes(At($"kept/{name}"))));
    }

    [Fact]
    public void A_run_fails_if_a_named_file_is_not_read_or_if_nothing_is()
    {
        (string text, string slides) = (Save("a.txt", Storm), Save("docs/talk.pptx", "PK\x03\x04"));
        Run("dedup", text, slides).Failed(1, "talk.pptx", "Save it as PDF", "--skip-bad");
        Assert.Contains("1 .pptx file", Run("dedup", text, slides, "--skip-bad").Succeeded().Error);
        Run("dedup", Path.Combine(Fixtures, "encrypted.pdf"), "--skip-bad").Failed(1, "encrypted");
        Assert.Contains("talk.pptx", Run("dedup", At("docs"), "--keep", At("kept")).Failed(1, "Everything was skipped").Error);
        Run("add", Create(), At("docs")).Failed(1, "Everything was skipped");
        Assert.False(Path.Exists(At("kept")));
    }

    [Fact]
    public void A_mailbox_is_kept_without_its_duplicates_alone_or_in_its_folder()
    {
        string[] mails = [.. new[] { Storm, StormAgain, Wheat, Library }.Select(
            text => $"From ann Mon Mar  4 10:01:00 2024\nSubject: \n\n{text}\n\n")];
        string mailbox = Save("mail/Inbox", string.Concat(mails));
        Assert.Equal("1: 2", Run("dedup", mailbox, "--keep", At("kept.mbox")).Succeeded().Groups);
        Assert.Equal(mails[0] + mails[2] + mails[3], File.ReadAllText(At("kept.mbox")));

        Save("mail/Draft.txt", Wheat);
        Assert.Equal("Draft.txt: Inbox:3; Inbox:1: Inbox:2", Run("dedup", At("mail"), "--keep", At("kept")).Succeeded().Groups);
        Assert.Equal(["Draft.txt", "Inbox"], FilesIn("kept"));
        Assert.Equal(mails[0] + mails[3], File.ReadAllText(At("kept/Inbox")));
    }

    [Theory]
    [InlineData("windows-1251", "Прибрежная дорога закрыта до пятницы")]
    [InlineData("shift_jis", "表の予定では、海岸道路は金曜日まで通行止めです。")]
    [InlineData("utf-16le", "海岸道路は金曜日まで通行止めです。")]
    public void An_encoding_is_detected_in_records_and_left_alone_in_a_folder(string encoding, string text)
    {
        string[] records = [$"{{\"text\":\"{text}\"}}", $"{{\"text\":\"{text}!\"}}"];
        string path = Save("a.json", Encode($"[{records[0]},{records[1]}]", encoding));
        Assert.Equal([$"1={text}", $"2={text}!"], Load(path));
        Run("dedup", path, "--keep", At("kept.json")).Succeeded();
        Assert.Equal(Encode($"[{records[0]}]", encoding), File.ReadAllBytes(At("kept.json")));

        // The UTF-8 shows itself only after the first sample.
        string padding = new(' ', 300_000);
        Save("docs/given.txt", Encode(text, encoding));
        Save("docs/late.txt", padding + text);
        Assert.Equal([$"given.txt={text}", $"late.txt={padding}{text}"], Load(At("docs"), null, "--encoding", encoding));
    }

    [Fact]
    public void Zstandard_is_read_and_written_and_its_damage_is_named()
    {
        byte[] packed =
            [.. Zstandard.Pack(Encode(Jsonl(("a", Storm)))), .. Zstandard.Pack(Encode(Jsonl(("b", StormAgain), ("c", Wheat))))];
        Assert.Equal("a: b", Run("dedup", Save("a.jsonl.zst", packed), "--keep", At("kept.jsonl.zst")).Succeeded().Groups);
        Assert.Equal(Jsonl(("a", Storm), ("c", Wheat)), new StreamReader(
            new ZstdSharp.DecompressionStream(new MemoryStream(File.ReadAllBytes(At("kept.jsonl.zst"))))).ReadToEnd());
        Run("dedup", Save("cut.jsonl.zst", packed[..^5])).Failed(1, "Zstandard", "cut short");
    }

    [Fact]
    public void Wildcards_are_expanded_where_the_shell_has_not()
    {
        Array.ForEach(["2023/a.txt", "2024/b.txt", "2024/.c.txt", "2024/d.md", "other/e.txt"], name => Save(name, Storm));
        Assert.Equal(Run("dedup", At("2023/a.txt"), At("2024/b.txt")).Succeeded().Groups,
            Run("dedup", At("202?/*.txt")).Succeeded().Groups.Replace('\\', '/'));
        Run("dedup", At("2023/*.pdf")).Failed(1, "matches", "*.pdf");
    }

    [Fact]
    public void A_run_loads_only_the_libraries_of_its_formats()
    {
        string[] libraries = ["AngleSharp", "BouncyCastle", "DocumentFormat", "ExcelDataReader", "MimeKit", "Parquet",
            "Snappier", "UglyToad", "UtfUnknown", "ZstdSharp"];
        Save("docs/a.txt", Storm);
        Assert.Empty(LoadedBy("dedup", Save("a.csv", $"id,text\n1,\"{Storm}\""), Save("a.jsonl", Jsonl(("2", Storm))),
            At("docs"), "--report", At("page.html")));
        Assert.Empty(LoadedBy("dedup", At("a.csv"), "--keep", At("kept.csv.gz")));
        Assert.Equal(["AngleSharp"], LoadedBy("dedup", Save("a.html", "<p>a")));

        IEnumerable<string> LoadedBy(params string[] args)
        {
            var context = new FreshContext();
            Assembly tool = context.LoadFromAssemblyName(typeof(Cli).Assembly.GetName());
            object session =
                Activator.CreateInstance(tool.GetType(typeof(Hosting.Session).FullName), Stream.Null, Stream.Null, Stream.Null);
            Assert.Equal(0, tool.GetType(typeof(Cli).FullName).GetMethod(nameof(Cli.Run)).Invoke(null, [args, session]));
            return libraries.Where(
                name => context.Assemblies.Any(loaded => loaded.FullName.StartsWith(name, StringComparison.Ordinal)));
        }
    }

    private string[] FilesIn(string folder) =>
    [
        .. Directory.GetFiles(At(folder), "*", new EnumerationOptions { RecurseSubdirectories = true, AttributesToSkip = 0 })
            .Select(file => Path.GetRelativePath(At(folder), file).Replace('\\', '/')).Order(StringComparer.Ordinal),
    ];

    private sealed class FreshContext : AssemblyLoadContext
    {
        protected override Assembly Load(AssemblyName name) =>
            Path.Combine(AppContext.BaseDirectory, $"{name.Name}.dll") is var path && File.Exists(path)
                ? LoadFromAssemblyPath(path)
                : null;
    }
}
