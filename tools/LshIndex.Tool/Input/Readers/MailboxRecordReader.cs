using LshIndex.Documents;

namespace LshIndex.Tool.Input.Readers;

/// <summary>Makes an item of each mail in a mailbox.</summary>
internal sealed class MailboxRecordReader(ReaderContext context, CancellationToken cancellation) : RecordReader(context)
{
    private readonly MailboxReader _mails =
        new(context.Content.Window, new DocumentOptions { Encoding = context.Settings.Encoding });

    public override Layout Layout { get; } = new(InputFormat.Mbox);

    public override string? Place => Number == 0 ? null : $"mail {Number}";

    public override bool MayHoldMarkup => false;

    public override bool Read()
    {
        if (!_mails.MoveNext(cancellation))
        {
            return false;
        }

        (Number, Start, End) = (Number + 1, _mails.Start, _mails.End);
        try
        {
            Document mail = _mails.Read(cancellation);
            Context.Decoder.NoteGuess(mail.GuessedEncoding);
            Item = Context.Codec.FromText(mail.Text);
            return true;
        }
        catch (DocumentException e)
        {
            throw new BadRecordException(e.Message);
        }
    }
}
