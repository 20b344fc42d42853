using System.Buffers;
using System.Text;
using LshIndex.Tool.Hosting;

namespace LshIndex.Tool.Output;

/// <summary>Standard output as UTF-8, written in whole lines only, so that a killed run leaves no half of one.</summary>
internal sealed class LineOutput(Session session)
{
    private const int BatchLength = 32 << 10;

    private readonly Encoder _encoder = Encoding.UTF8.GetEncoder();
    private readonly ArrayBufferWriter<byte> _bytes = new();

    /// <summary>Append to this, then call <see cref="EndLine"/>.</summary>
    public StringBuilder Text { get; } = new();

    public void EndLine()
    {
        if (Text.Append('\n').Length >= BatchLength)
        {
            Flush();
        }
    }

    public void Flush()
    {
        _bytes.ResetWrittenCount();
        foreach (ReadOnlyMemory<char> chunk in Text.GetChunks())
        {
            _encoder.Convert(chunk.Span, _bytes, flush: false, out _, out _);
        }

        Text.Clear();
        if (session.OutputIsTerminal)
        {
            session.Messages.WithoutStatus(() => session.Output.Write(_bytes.WrittenSpan));
        }
        else if (_bytes.WrittenCount > 0)
        {
            session.Output.Write(_bytes.WrittenSpan);
        }
    }
}
