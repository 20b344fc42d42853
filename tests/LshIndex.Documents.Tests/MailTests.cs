using System.Text;
using static LshIndex.Documents.Tests.Samples;

namespace LshIndex.Documents.Tests;

public sealed class MailTests
{
    private const string Plain = "Content-Type: text/plain\n\nSee the file.";

    [Fact]
    public void The_body_is_the_one_that_a_person_sees()
    {
        Assert.Equal("Road\nClosed today", Read(Mail(
            "alternative", "Content-Type: text/plain\n\nUse another program.", "Content-Type: text/html\n\n<p>Closed <b>today")));
        Assert.Equal("Road\nSee the file.", Read(Mail("alternative", Plain, "Content-Type: text/html\n\n<img src=x>")));
        Assert.Equal(
            "Road\nSee the file.\nOld\nNews", Read(Mail("mixed", Plain, "Content-Type: message/rfc822\n\nSubject: Old\n\nNews")));
        Assert.Equal("Road\nSee the file.", Read(Mail("signed", Plain, "Content-Type: application/pgp-signature\n\nabc")));
        Assert.Equal("Road\nSee the file.", Read(Mail("related", Plain, "Content-Type: image/png\nContent-ID: <logo>\n\nabc")));
    }

    [Fact]
    public void An_attachment_counts_by_its_content_but_not_by_its_size()
    {
        string With(string content, string encoding = "7bit") => Read(Mail(
            "mixed", Plain,
            $"Content-Type: application/pdf\nContent-Disposition: attachment; filename=bill.pdf\nContent-Transfer-Encoding: {encoding}\n\n{content}"));
        Assert.Matches("^Road\nSee the file.\nbill.pdf [0-9a-f]{32}$", With(new string('x', 100_000)));
        Assert.NotEqual(With("March"), With("April"));
        Assert.Equal(With("March"), With(Convert.ToBase64String("March"u8), "base64"));
    }

    [Theory]
    [InlineData("related")]
    [InlineData("mixed")]
    public void Two_mails_that_show_different_photographs_differ(string type)
    {
        string With(char content) => Read(Mail(
            type, Plain, $"Content-Type: image/jpeg\nContent-Disposition: inline\nContent-ID: <a>\n\n{new string(content, 70_000)}"));
        Assert.NotEqual(With('x'), With('y'));
    }

    [Theory]
    [InlineData("koi8-r", "; charset=koi8-r", false)]
    [InlineData("windows-1251", "", true)]
    [InlineData("utf-8", "; charset=us-ascii", false)]
    public void A_declared_charset_is_honoured_and_a_guess_is_told(string encoding, string declaration, bool isGuessed)
    {
        const string Text = "Дорога закрыта до пятницы";
        byte[] mail = TextEncodings.Find(encoding)
            .GetBytes($"Subject: =?utf-8?B?0JTQsA==?=\nContent-Type: text/plain{declaration}\n\n{Text}");
        Document read = DocumentText.Read(new MemoryStream(mail), "a.eml");
        Assert.Equal(($"Да\n{Text}", isGuessed), (read.Text, read.GuessedEncoding is not null));
    }

    [Theory]
    [InlineData("\n")]
    [InlineData("\r\n")]
    public void A_mailbox_is_cut_at_its_separators_and_a_bad_mail_costs_only_itself(string lineEnd)
    {
        string[] mails =
        [
            .. new[] { "One\n\nFrom here on: no\n>From the start", $"Two\n\n{new string('x', 100_000)}", "Three\n\nLast" }
                .Select(mail => $"From ann@example.org Mon Mar  4 10:01:00 2024\nSubject: {mail}\n\n".Replace("\n", lineEnd)),
        ];
        string file = string.Concat(mails);
        var mailbox = new MailboxReader(
            new MemoryStream(Encoding.ASCII.GetBytes(file)), new DocumentOptions { MaxTextBytes = 1024 });
        List<(string Saved, string Read)> found = [];
        while (mailbox.MoveNext())
        {
            string text = null;
            var refusal = Record.Exception(() => text = mailbox.Read().Text) as DocumentException;
            found.Add((file[(int)mailbox.Start..(int)mailbox.End], text ?? $"{refusal.Problem}"));
        }

        Assert.Equal(mails.Zip(["One\nFrom here on: no\nFrom the start", "TooLarge", "Three\nLast"]), found);
        Assert.Contains("MailboxReader", Refusal(Utf8(file), "Inbox").Message);
    }

    private static string Read(string mail) => TextOf(Utf8(mail), "a.eml");
}
