using System.Runtime.InteropServices;
using System.Text;

namespace LshIndex.Tool.Hosting;

/// <summary>
/// Standard output or error on Unix. The console's own stream ignores a closed pipe, so work would go on after <c>| head</c>;
/// a <see cref="FileStream"/> keeps its own position, so it would overwrite what others append to the same file.
/// </summary>
internal sealed class StandardStream(int descriptor) : Stream
{
    private const int Interrupted = 4;
    private const int BrokenPipe = 32;
    private static readonly int TryAgain = OperatingSystem.IsLinux() ? 11 : 35;

    public override bool CanRead => false;

    public override bool CanSeek => false;

    public override bool CanWrite => true;

    public override long Length => throw new NotSupportedException();

    public override long Position
    {
        get => throw new NotSupportedException();
        set => throw new NotSupportedException();
    }

    public static Stream OpenOutput() => OperatingSystem.IsWindows() ? InUtf8(Console.OpenStandardOutput(), 1) : new StandardStream(1);

    public static Stream OpenError() => OperatingSystem.IsWindows() ? InUtf8(Console.OpenStandardError(), 2) : new StandardStream(2);

    public static bool IsTerminal(int descriptor) => OperatingSystem.IsWindows()
        ? !(descriptor switch { 0 => Console.IsInputRedirected, 1 => Console.IsOutputRedirected, _ => Console.IsErrorRedirected })
        : IsATty(descriptor) == 1;

    public override void Write(byte[] buffer, int offset, int count) => Write(buffer.AsSpan(offset, count));

    public override void Write(ReadOnlySpan<byte> buffer)
    {
        while (!buffer.IsEmpty)
        {
            nint written = WriteSome(descriptor, ref MemoryMarshal.GetReference(buffer), buffer.Length);
            int error = written < 0 ? Marshal.GetLastPInvokeError() : 0;
            if (error == TryAgain)
            {
                Thread.Sleep(1);
            }
            else if (error is not (0 or Interrupted))
            {
                throw error == BrokenPipe ? new ClosedPipeException() : new IOException($"The output cannot be written: {Marshal.GetPInvokeErrorMessage(error)}.");
            }

            buffer = buffer[(int)Math.Max(written, 0)..];
        }
    }

    public override void Flush()
    {
    }

    public override int Read(byte[] buffer, int offset, int count) => throw new NotSupportedException();

    public override long Seek(long offset, SeekOrigin origin) => throw new NotSupportedException();

    public override void SetLength(long value) => throw new NotSupportedException();

    // A Windows console shows bytes in its own code page unless told otherwise.
    private static Stream InUtf8(Stream stream, int descriptor)
    {
        if (IsTerminal(descriptor))
        {
            Console.OutputEncoding = new UTF8Encoding(false);
        }

        return stream;
    }

    [DllImport("libc", EntryPoint = "write", SetLastError = true)]
    private static extern nint WriteSome(int descriptor, ref byte buffer, nint count);

    [DllImport("libc", EntryPoint = "isatty")]
    private static extern int IsATty(int descriptor);
}
