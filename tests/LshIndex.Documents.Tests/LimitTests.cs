using System.Net;
using System.Net.Sockets;
using static LshIndex.Documents.Tests.Samples;

namespace LshIndex.Documents.Tests;

public sealed class LimitTests
{
    private static readonly DocumentOptions Small = new() { MaxTextBytes = 16 << 10 };

    [Theory]
    [InlineData(20 << 10, "over the limit of 16 KiB")]
    [InlineData(1 << 20, "limit of 64 KiB")]
    public void What_is_or_expands_past_the_limit_is_refused(int length, string cause)
    {
        string text = new('x', length);
        (byte[] File, string Name)[] files =
        [
            (Utf8(text), "a.txt"), (Utf8($"<p>{text}"), "a.html"), (Utf8($@"{{\rtf1 {text}}}"), "a.rtf"),
            (Utf8($"Subject: s\n\n{text}"), "a.eml"),
            (Docx(Paragraph(text)), "a.docx"), (Odt($"<text:p>{text}</text:p>"), "a.odt"),
            (Docx("<w:altChunk r:id='aFChunk'/>", "", ("aFChunk", "chunk.html", text)), "a.docx"),
            (PdfOf([PdfStream(Deflated(Utf8(Lines(text))), "/Filter /FlateDecode")], ""), "a.pdf"),
        ];
        Assert.All(files, file =>
        {
            DocumentException refusal = Refusal(file.File, file.Name, Small);
            Assert.Equal(DocumentProblem.TooLarge, refusal.Problem);
            Assert.Contains(cause, refusal.Message);
        });
    }

    [Fact]
    public void Each_of_a_PDFs_ways_to_expand_is_bounded()
    {
        // After a clear and a space, each code of LZW names the entry that it makes, which is one longer than the last.
        int[] codes = [256, ' ', .. Enumerable.Range(258, 1000), 257];
        string bits = string.Concat(
            codes.Select((code, i) => Convert.ToString(code, 2).PadLeft(i < 255 ? 9 : i < 767 ? 10 : 11, '0')));
        string lzw = string.Concat(bits.Chunk(8).Select(eight => (char)Convert.ToByte(new string(eight).PadRight(8, '0'), 2)));
        byte[][] files =
        [
            PdfOf([PdfStream(lzw, "/Filter /LZWDecode")], ""),
            PdfOf([PdfStream(string.Concat(Enumerable.Repeat("\x81 ", 1000)), "/Filter /RunLengthDecode")], ""),
            PdfOf([$"[{string.Concat(Enumerable.Repeat("4 0 R ", 100))}]"], "", PdfStream(new string(' ', 1000))),
        ];
        Assert.All(files, file => Assert.Contains("expands past", Refusal(file, "a.pdf", Small).Message));
        Assert.All(files, file => Assert.Equal(DocumentProblem.Scanned, Refusal(file, "a.pdf").Problem));
    }

    [Fact]
    public void A_PDF_that_would_draw_for_ever_is_given_up_on()
    {
        // Each of 12 forms draws the next one ten times.
        string[] forms = [.. Enumerable.Range(5, 12).Select(
            next => PdfStream(next == 16 ? "" : string.Concat(Enumerable.Repeat($"/X{next} Do ", 10)), "/Subtype /Form"))];
        byte[] file = PdfOf([PdfStream("/X4 Do")], "", forms);
        Assert.Equal(DocumentProblem.TooSlow,
            Refusal(file, "a.pdf", new DocumentOptions { TimeLimit = TimeSpan.FromMilliseconds(100) }).Problem);
        Assert.Contains(
            "1024 MiB of memory", Refusal(file, "a.pdf", new DocumentOptions { TimeLimit = TimeSpan.FromHours(1) }).Message);

        using var stop = new CancellationTokenSource();
        Assert.ThrowsAny<OperationCanceledException>(() => DocumentText.Read(new CancelledAtItsEnd(file, stop), "a.pdf", null, stop.Token));
    }

    [Fact]
    public void Deep_nesting_does_not_end_the_process()
    {
        string Times(string text) => string.Concat(Enumerable.Repeat(text, 200_000));
        Assert.Contains("nested too deep", Refusal(Docx(Times("<w:p>") + Times("</w:p>")), "a.docx").Message);
        Assert.Contains("nested too deep", Refusal(Utf8(@"{\rtf1" + Times("{")), "a.rtf").Message);
        Assert.Equal("deep", TextOf(Utf8(Times("<div>") + "deep"), "a.html"));
        Assert.StartsWith("Top", TextOf(Utf8("Subject: Top\n" + Times("Content-Type: message/rfc822\n\n")), "a.eml"));
        Assert.Equal(DocumentProblem.Damaged, Refusal(PdfOf(Times("[")), "a.pdf").Problem);
    }

    [Theory]
    [InlineData("libreoffice.pdf")]
    [InlineData("libreoffice.docx")]
    [InlineData("libreoffice.rtf")]
    [InlineData("pandoc.odt")]
    public void Damage_gives_text_or_a_refusal_and_nothing_else(string name)
    {
        byte[] good = File.ReadAllBytes(Fixture($"road/{name}"));
        Assert.Equal(DocumentProblem.Damaged, Refusal(good[..(good.Length / 2)], name).Problem);
        string text = TextOf(good, name);
        for (int seed = 0; seed < 40; seed++)
        {
            (var random, byte[] bytes) = (new Random(seed), [.. good]);
            random.NextBytes(bytes.AsSpan(random.Next(8, bytes.Length - 4), 4));
            string read = null;
            Exception error = Record.Exception(() => read = TextOf(bytes, name));
            Assert.True(error is null or DocumentException, $"Seed {seed}: {error}");

            // An archive has checksums.
            Assert.True(error is not null || read == text || Path.GetExtension(name) is ".pdf" or ".rtf", $"Seed {seed}: {read}");
        }
    }

    [Fact]
    public void A_failing_disk_is_not_a_damaged_document() => Assert.Equal(
        "The disk failed.", Assert.Throws<IOException>(
            () => DocumentText.Read(new FailingStream(File.ReadAllBytes(Fixture("road/chromium.pdf"))), "a.pdf")).Message);

    [Fact]
    public void No_reader_follows_a_reference()
    {
        using var folder = new TempFolder();
        File.WriteAllText(folder["other.txt"], "BT /F 10 Tf (elsewhere) Tj ET");
        using var listener = new TcpListener(IPAddress.Loopback, 0);
        listener.Start();
        foreach (string url in new[] { new Uri(folder["other.txt"]).AbsoluteUri, $"http://{listener.LocalEndpoint}/other" })
        {
            string entity = $"<!DOCTYPE d SYSTEM '{url}' [<!ENTITY e SYSTEM '{url}'>]>";
            (byte[] File, string Name)[] files =
            [
                (Docx(Paragraph("here") + "<w:altChunk r:id='aFChunk'/>", "", ("aFChunk", url, null), ("header", url, null),
                    ("attachedTemplate", url, null)), "a.docx"),
                (Docx(Paragraph("here"), entity), "a.docx"),
                (Odt($"<text:p>here</text:p><text:section-source xmlns:x='http://www.w3.org/1999/xlink' x:href='{url}'/>",
                    entity), "a.odt"),
                (Utf8($$$"""{\rtf1 here{\field{\*\fldinst INCLUDETEXT "{{{url}}}"}}{\*\template {{{url}}}}}"""), "a.rtf"),
                (Utf8($"<link rel=stylesheet href='{url}'><iframe src='{url}'></iframe><img src='{url}'><script src='{url}'></script>here"), "a.html"),
                (Utf8($"Subject: here\nContent-Type: message/external-body; access-type=URL; URL=\"{url}\"\n\n"), "a.eml"),
                (PdfOf([PdfStream(Lines("here"))], $"/AA << /O << /S /URI /URI ({url}) >> >>",
                    PdfStream("", $"/Subtype /Form /F ({url})")), "a.pdf"),
            ];
            Assert.All(files, file => Assert.Equal("here", TextOf(file.File, file.Name).Split('\n')[0]));
            Assert.All(files, file => Assert.DoesNotContain("elsewhere", TextOf(file.File, file.Name)));
            Assert.Equal(DocumentProblem.Damaged, Refusal(Docx(Paragraph("&e;"), entity), "a.docx").Problem);
            Assert.Equal(DocumentProblem.Damaged, Refusal(Odt("<text:p>&e;</text:p>", entity), "a.odt").Problem);
            Assert.Equal(DocumentProblem.Damaged, Refusal(PdfOf([PdfStream("", $"/F ({url})")], ""), "a.pdf").Problem);
        }

        Assert.False(listener.Pending());
    }

    [Fact]
    public void Limits_out_of_range_are_named()
    {
        Assert.Throws<ArgumentOutOfRangeException>("MaxTextBytes", () => new DocumentOptions { MaxTextBytes = 0 });
        Assert.Throws<ArgumentOutOfRangeException>(
            "TimeLimit", () => new DocumentOptions { TimeLimit = Timeout.InfiniteTimeSpan });
    }

    private sealed class FailingStream(byte[] bytes) : MemoryStream(bytes)
    {
        public override int Read(Span<byte> buffer) =>
            Position > 2000 ? throw new IOException("The disk failed.") : base.Read(buffer);
    }

    /// <summary>Lets a file be read whole, so that it is the parsing that has to stop.</summary>
    private sealed class CancelledAtItsEnd(byte[] file, CancellationTokenSource stop) : MemoryStream(file)
    {
        public override int Read(byte[] buffer, int offset, int count)
        {
            if (Position == Length)
            {
                stop.Cancel();
            }

            return base.Read(buffer, offset, count);
        }
    }
}
