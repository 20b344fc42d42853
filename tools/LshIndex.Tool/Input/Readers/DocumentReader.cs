using System.Text;
using System.Text.Unicode;
using LshIndex.Tool.Input.Bytes;

namespace LshIndex.Tool.Input.Readers;

/// <summary>Makes one item of a whole text or HTML file.</summary>
internal sealed class DocumentReader(ReaderContext context, string key, bool isHtml) : RecordReader(context)
{
    public override Layout Layout { get; } = new(InputFormat.Text);

    public override string? Place => null;

    public override bool Read()
    {
        if (Number > 0)
        {
            return false;
        }

        (Number, Id, End) = (1, key, long.MaxValue);
        if (Context.Content.Length >= ByteWindow.RecordLimit || Window.Fill(ByteWindow.RecordLimit))
        {
            throw new BadRecordException("The file is over the limit of 64 MiB an item. If it holds many items, give --lines or --input-format.");
        }

        Item = Context.Codec.FromText(isHtml ? HtmlText.Extract(DecodePage(Window.Bytes)) : Context.Decoder.GetString(Window.Bytes));
        return true;
    }

    private static Encoding? DeclaredCharset(ReadOnlySpan<byte> page)
    {
        string head = Encoding.Latin1.GetString(page[..Math.Min(page.Length, 2048)]);
        int at = head.IndexOf("charset=", StringComparison.OrdinalIgnoreCase);
        string name = at < 0 ? "" : head[(at + "charset=".Length)..].TrimStart('"', '\'', ' ').Split('"', '\'', ' ', ';', '/', '>')[0];

        // Browsers read a page that says Latin-1 or ASCII as Windows-1252.
        return name == "" ? null : TextDecoder.Find(name) switch
        {
            { CodePage: 28591 or 20127 } => TextDecoder.Find("windows-1252"),
            UTF8Encoding or UnicodeEncoding => null,
            var declared => declared,
        };
    }

    // Pages are often saved again as UTF-8 with their old declaration, so it counts only when they are not.
    private string DecodePage(ReadOnlySpan<byte> page) =>
        !Context.Decoder.IsUtf8 && !Utf8.IsValid(page) && DeclaredCharset(page) is { } charset ? charset.GetString(page) : Context.Decoder.GetString(page);
}
