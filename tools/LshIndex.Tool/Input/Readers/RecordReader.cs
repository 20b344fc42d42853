using LshIndex.Tool.Input.Bytes;
using LshIndex.Tool.Items;

namespace LshIndex.Tool.Input.Readers;

/// <summary>What every reader of one file works with.</summary>
/// <param name="Content">The file's bytes.</param>
/// <param name="Decoder">Makes text of them.</param>
/// <param name="Settings">The user's choices.</param>
/// <param name="Codec">Makes items of text, JSON and numbers.</param>
/// <param name="IsLive">Whether the file is a pipe whose records are wanted as they arrive.</param>
/// <param name="Note">Tells the user of a guess. The file's name is added.</param>
internal sealed record ReaderContext(Content Content, TextDecoder Decoder, InputSettings Settings, ItemCodec Codec, bool IsLive, Action<string> Note);

/// <summary>Reads one file's records. The properties describe the record last read.</summary>
internal abstract class RecordReader(ReaderContext context) : IDisposable
{
    public abstract Layout Layout { get; }

    public string? Id { get; protected set; }

    public object Item { get; protected set; } = "";

    public string?[] Extras { get; protected set; } = [];

    /// <summary>The record's number from 1. Bad records count, so that mending one renumbers no other.</summary>
    public long Number { get; protected set; }

    public long Start { get; protected set; }

    public long End { get; protected set; }

    /// <summary>Where a user would look for the record, such as "line 7". Null if it is the whole file.</summary>
    public virtual string? Place => $"line {Line}";

    /// <summary>How much of the file has been read, where its bytes are not taken in order.</summary>
    public virtual double? Share => null;

    /// <summary>False where the item is text that was already taken out of its markup.</summary>
    public virtual bool MayHoldMarkup => true;

    protected long Line { get; set; } = 1;

    protected ReaderContext Context => context;

    protected ByteWindow Window { get; } = context.Content.Window;

    /// <summary>Moves to the next record. False at the end of the file.</summary>
    /// <exception cref="BadRecordException">The record was passed over; its number, place and extent are set.</exception>
    /// <exception cref="BadFileException">No more can be read.</exception>
    public abstract bool Read();

    public virtual void Dispose()
    {
    }
}
