using System.Text;
using static LshIndex.Documents.Tests.Samples;

namespace LshIndex.Documents.Tests;

public sealed class EncodingTests
{
    [Theory]
    [InlineData("Прибрежная дорога закрыта до пятницы.", "windows-1251 koi8-r cp866 utf-16le utf-16be")]
    [InlineData("Ο παραλιακός δρόμος είναι κλειστός μέχρι την Παρασκευή.", "windows-1253 utf-16le")]
    [InlineData("כביש החוף יישאר סגור עד יום שישי, והאוטובוסים לא יעצרו בנמל.", "windows-1255 utf-16le")]
    [InlineData("سيبقى الطريق الساحلي مغلقا حتى يوم الجمعة", "windows-1256 utf-16be")]
    [InlineData("ถนนเลียบชายฝั่งจะปิดจนถึงวันศุกร์", "windows-874 utf-16le")]
    [InlineData("海岸道路は金曜日まで通行止めです。バスは港に止まりません。", "shift_jis euc-jp iso-2022-jp utf-16le")]
    [InlineData("沿海公路将关闭到星期五，公共汽车不在港口停车。", "gbk utf-16le utf-16be")]
    [InlineData("沿海公路將關閉到星期五，公共汽車不在港口停車。", "big5")]
    [InlineData("해안 도로는 금요일까지 폐쇄되며 버스는 항구에 서지 않습니다.", "euc-kr utf-16le")]
    [InlineData("Droga będzie zamknięta do piątku, ponieważ trwają naprawy wału. Przyjdź później.", "windows-1250 iso-8859-2")]
    [InlineData("Pobřežní silnice zůstane až do pátku uzavřena, protože dělníci opravují hráz.", "windows-1250")]
    [InlineData("Sahil yolu cuma gününe kadar kapalı kalacak, çünkü işçiler duvarı onarıyor. Doğru.", "windows-1254")]
    [InlineData("Die Küstenstraße bleibt für Räder und größere Wagen geschlossen.", "windows-1252 ibm850 macintosh")]
    [InlineData("id,name\n7,김민준\n8,Ann", "cp949")]
    [InlineData("서울 강남구", "cp949")]
    [InlineData("7,봤뜩쟝 쉔곯", "cp949")]
    [InlineData("7,Москва", "windows-1251 koi8-r")]
    [InlineData("café", "windows-1252")]
    [InlineData("Søren Müller, José Muñoz and Hélène Ødegård: £5 – “½ price” ®", "windows-1252")]
    [InlineData("Þórður á heima í Reykjavík, við sjóinn.", "windows-1252")]
    [InlineData("A informação não está disponível às terças.", "windows-1252")]
    public void Text_is_read_without_being_told_its_encoding(string text, string encodings) =>
        Assert.All(encodings.Split(' '), name =>
    {
        Document read = DocumentText.Read(new MemoryStream(TextEncodings.Find(name).GetBytes(text)), "a.txt");
        Assert.Equal((text, !name.StartsWith("utf", StringComparison.Ordinal)), (read.Text, read.GuessedEncoding is not null));
    });

    [Theory]
    [InlineData("a.html", "<meta http-equiv=Content-Type content='text/html; charset=iso-8859-7'>ά", "ά")]
    [InlineData("a.html", "<meta charset = \"iso-8859-7\">ά", "ά")]
    [InlineData("a.xml", "<?xml version='1.0' encoding='iso-8859-7'?>ά", "<?xml version='1.0' encoding='iso-8859-7'?>ά")]
    public void A_declaration_counts_unless_the_text_is_UTF8(string name, string saved, string text) =>
        Assert.Equal([text, text],
            new[] { TextEncodings.Find("iso-8859-7"), Encoding.UTF8 }.Select(encoding => TextOf(encoding.GetBytes(saved), name)));

    [Fact]
    public void A_given_encoding_leaves_UTF8_and_marked_text_alone()
    {
        var options = new DocumentOptions { Encoding = TextEncodings.Find("cp1251") };
        byte[][] saved = [[0xE9], Utf8("й"), Encoding.Unicode.GetBytes("\uFEFFй")];
        Assert.All(saved, bytes => Assert.Equal("й", TextOf(bytes, "a.txt", options)));
    }

    [Fact]
    public void UTF8_is_no_code_page_wherever_a_sample_ends()
    {
        byte[] text = Utf8("Plain, then é, 表 and 😀.");
        Assert.All(Enumerable.Range(0, text.Length), length => Assert.Null(TextEncodings.Guess(text.AsSpan(0, length))));
        Assert.Equal(DocumentProblem.Damaged, Refusal([.. text, 0xFF, .. text], "a.txt").Problem);
    }

    [Fact]
    public void Binary_data_is_never_taken_for_text()
    {
        var random = new Random(1);
        for (int i = 0; i < 300; i++)
        {
            // Noise, and arrays of small numbers, which have UTF-16's pattern of zeros.
            byte[] bytes = new byte[random.Next(256, 2000)];
            random.NextBytes(bytes);
            bytes = i % 2 == 0 ? bytes : [.. bytes.SelectMany(value => BitConverter.GetBytes((short)(value * (1 + (i % 40)))))];
            Assert.Equal(DocumentProblem.Unsupported, Refusal([1, 0, .. bytes], "a.bin").Problem);
        }
    }
}
