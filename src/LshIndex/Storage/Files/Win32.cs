using System.Runtime.InteropServices;

namespace LshIndex.Storage;

/// <summary>What .NET lacks on Windows: a rename that is on the disk when it returns.</summary>
internal static partial class Win32
{
    private const int ReplaceAndWriteThrough = 0x1 | 0x8;

    public static void Move(string source, string destination)
    {
        if (!MoveFileEx(LongForm(source), LongForm(destination), ReplaceAndWriteThrough))
        {
            (int result, int error) = (Marshal.GetHRForLastWin32Error(), Marshal.GetLastPInvokeError());
            throw new IOException(
                $"Could not rename '{source}' to '{destination}': {Marshal.GetPInvokeErrorMessage(error)}", result);
        }
    }

    /// <summary>A full path in the form that may pass 259 characters. .NET does this for its own calls only.</summary>
    public static string LongForm(string path) => path switch
    {
        ['\\', '\\', '?' or '.', '\\', ..] or ['\\', '?', '?', '\\', ..] => path,
        ['\\', '\\', .. string share] => @"\\?\UNC\" + share,
        _ => @"\\?\" + path,
    };

    [LibraryImport("kernel32", EntryPoint = "MoveFileExW", SetLastError = true, StringMarshalling = StringMarshalling.Utf16)]
    [return: MarshalAs(UnmanagedType.Bool)]
    private static partial bool MoveFileEx(string source, string destination, int flags);
}
