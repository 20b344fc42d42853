using System.Text;
using System.Text.Unicode;
using LshIndex.Documents;

namespace LshIndex.Tool.Input.Bytes;

/// <summary>
/// Applies <c>--encoding</c>. The files of a folder come from many places, and one that is valid UTF-8 is almost surely
/// that.
/// </summary>
internal static class GivenEncoding
{
    /// <summary>The encoding to read a file in; null to leave it to detection.</summary>
    public static Encoding? For(InputFile file, Encoding? given, ReadOnlySpan<byte> start)
    {
        if (given is null or UTF8Encoding || file is not { IsInFolder: true, Length: > 0 })
        {
            return given;
        }

        bool isWide = given is UnicodeEncoding or UTF32Encoding;
        if (TextEncodings.IsBinary(start))
        {
            // A picture stays a picture, and UTF-16 stays UTF-16.
            return isWide ? given : null;
        }

        using var whole = new Content(
            new FileStream(file.Path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete), file.Length);
        whole.Unzip();
        return (isWide && Ascii.IsValid(start)) || IsUtf8BeyondAscii(whole) ? Encoding.UTF8 : given;
    }

    private static bool IsUtf8BeyondAscii(Content content)
    {
        ByteWindow window = content.Window;
        bool isAscii = true;
        while (window.Fill() || !window.Bytes.IsEmpty)
        {
            // The last character may be unfinished.
            int whole = window.HasEnded
                ? window.Bytes.Length
                : Math.Max(window.Bytes.LastIndexOfAnyExceptInRange((byte)0x80, (byte)0xBF), 0);
            if (!Utf8.IsValid(window.Bytes[..whole]) || window.Bytes.Length - whole > 4)
            {
                return false;
            }

            isAscii &= Ascii.IsValid(window.Bytes[..whole]);
            window.Take(whole);
        }

        return !isAscii;
    }
}
