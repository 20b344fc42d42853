namespace LshIndex.Storage;

/// <summary>Every sealed segment is mapped whole, so an index must fit the addresses of its process.</summary>
internal static class AddressSpace
{
    // ENOMEM; and Windows' two ways to say that memory is short.
    private const int NoMemory = 12, NotEnoughMemory = unchecked((int)0x80070008), OutOfMemory = unchecked((int)0x8007000E);

    /// <exception cref="IndexException">There is no room for it.</exception>
    public static IMapping Map(IFile file, long length)
    {
        try
        {
            return file.Map();
        }
        catch (Exception error)
            when (error is ArgumentOutOfRangeException or IOException { HResult: NoMemory or NotEnoughMemory or OutOfMemory })
        {
            string advice = Advice(Environment.Is64BitProcess);
            throw new IndexException(
                $"The process has no address space left to map the {length} bytes of '{file.Path}'. {advice}", error);
        }
    }

    public static string Advice(bool is64Bit) => is64Bit
        ? "Raise its limit on virtual memory or on mappings."
        : "A 32-bit process has 2 to 4 GB in all, and compaction maps an index twice. Run it as a 64-bit process.";
}
