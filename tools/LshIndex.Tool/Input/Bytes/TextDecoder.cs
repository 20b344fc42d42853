using System.Buffers;
using System.Text;
using System.Text.Unicode;

namespace LshIndex.Tool.Input.Bytes;

/// <summary>
/// Decodes one file's records. A file that declares no encoding is UTF-8 if its first non-ASCII character is, and else is taken
/// for Windows-1252. That character may come anywhere, so the choice is made when it is met.
/// </summary>
/// <param name="isUtf8">Whether the bytes are known to be UTF-8.</param>
/// <param name="onGuess">Called when Windows-1252 is chosen.</param>
internal sealed class TextDecoder(bool isUtf8, Action onGuess)
{
    private bool _isUtf8 = isUtf8;

    public bool IsWindows1252 { get; private set; }

    public bool IsUtf8 => _isUtf8;

    /// <summary>The encoding of that name, which throws on bytes that it cannot decode; null if the name is unknown.</summary>
    public static Encoding? Find(string name)
    {
        Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);
        string spelt = name.Trim().ToLowerInvariant().Replace('_', '-');
        string[] spellings =
        [
            name, spelt, spelt.Replace("-", ""), spelt.Replace("utf", "utf-"), spelt.Replace("-le", "le").Replace("-be", "be"),
            spelt.Replace("cp", "windows-"), spelt.Replace("cp932", "shift_jis").Replace("-sig", ""),
        ];
        foreach (string spelling in spellings)
        {
            try
            {
                return int.TryParse(spelling, out int codePage)
                    ? Encoding.GetEncoding(codePage, EncoderFallback.ExceptionFallback, DecoderFallback.ExceptionFallback)
                    : Encoding.GetEncoding(spelling, EncoderFallback.ExceptionFallback, DecoderFallback.ExceptionFallback);
            }
            catch (Exception e) when (e is ArgumentException or NotSupportedException)
            {
                // Not this spelling.
            }
        }

        return null;
    }

    public string GetString(ReadOnlySpan<byte> bytes) => (IsValidUtf8(bytes) ? Encoding.UTF8 : Windows1252()).GetString(bytes);

    /// <summary>The same bytes when they are UTF-8 already.</summary>
    public ReadOnlySpan<byte> ToUtf8(ReadOnlySpan<byte> bytes) => IsValidUtf8(bytes) ? bytes : Encoding.UTF8.GetBytes(Windows1252().GetString(bytes));

    private static Encoding Windows1252() => CodePagesEncodingProvider.Instance.GetEncoding(1252)!;

    private bool IsValidUtf8(ReadOnlySpan<byte> bytes)
    {
        if (!_isUtf8 && !IsWindows1252)
        {
            int first = bytes.IndexOfAnyExceptInRange((byte)0, (byte)0x7F);
            if (first < 0)
            {
                return true;
            }

            _isUtf8 = Rune.DecodeFromUtf8(bytes[first..], out _, out _) == OperationStatus.Done;
            IsWindows1252 = !_isUtf8;
            if (IsWindows1252)
            {
                onGuess();
            }
        }

        // Windows-1252 is almost never valid UTF-8, so a valid record in such a file was pasted in from a UTF-8 one.
        return Utf8.IsValid(bytes) || (_isUtf8
            ? throw new BadRecordException("The record is not valid UTF-8. If the file has another encoding, name it with --encoding.")
            : false);
    }
}
