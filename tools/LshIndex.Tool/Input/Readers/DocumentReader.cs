using System.Text.Unicode;
using LshIndex.Documents;
using LshIndex.Tool.Input.Bytes;
using LshIndex.Tool.Input.Skipping;

namespace LshIndex.Tool.Input.Readers;

/// <summary>Makes one item of a whole file.</summary>
internal sealed class DocumentReader(ReaderContext context, InputFile file, InputFormat format, CancellationToken cancellation)
    : RecordReader(context)
{
    public override Layout Layout { get; } = new(InputFormat.Text);

    public override string? Place => null;

    public override bool MayHoldMarkup => format == InputFormat.Text;

    public override bool Read()
    {
        if (Number > 0)
        {
            return false;
        }

        (Number, Id, End) = (1, file.Key, long.MaxValue);
        Item = Context.Codec.FromText(format is InputFormat.Text or InputFormat.Html ? ReadText() : ReadDocument());
        return true;
    }

    private string ReadText()
    {
        if (Context.Content.Length >= ByteWindow.RecordLimit || Window.Fill(ByteWindow.RecordLimit))
        {
            throw new BadRecordException("The file is over the limit of 64 MiB an item. If it holds many items, give --lines or --input-format.");
        }

        // ISO-2022 is valid UTF-8 too, with escapes.
        if (!Context.Decoder.IsUtf8 && (!Utf8.IsValid(Window.Bytes) || Window.Bytes.IndexOf("\e$B"u8) >= 0))
        {
            return Extract(Window, " If the file has another encoding, name it with --encoding.");
        }

        string text = Context.Decoder.GetString(Window.Bytes);
        return format == InputFormat.Html ? DocumentText.FromHtml(text) : text;
    }

    private string ReadDocument()
    {
        // A large PDF is mostly pictures, which a reader that can seek never loads.
        using Stream? seekable = Context.Content.Length > 0
            ? new FileStream(file.Path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete)
            : null;
        return Extract(seekable ?? Window, "");
    }

    private string Extract(Stream content, string adviceOnDamage)
    {
        try
        {
            var options = new DocumentOptions { Kind = Formats.KindOf(format), Encoding = Context.Settings.Encoding };
            Document document = DocumentText.Read(content, null, options, cancellation);
            Context.Decoder.NoteGuess(document.GuessedEncoding);
            return document.Text;
        }
        catch (DocumentException e)
        {
            throw e.Problem == DocumentProblem.Damaged
                ? new BadRecordException(e.Message + adviceOnDamage)
                : UnreadFormats.Of(e, format);
        }
    }
}
