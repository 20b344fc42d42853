namespace LshIndex.Spaces;

/// <summary>
/// A space's refusal of an item. The message continues the words "The item", as in "has 3 dimensions, but the index has 4":
/// whoever knows the key turns it into an <see cref="ArgumentException"/>.
/// </summary>
internal sealed class InvalidItemException(string cause) : Exception(cause)
{
    public static void ThrowIfTooLong(long bytes)
    {
        if (bytes > Limits.ItemBytes)
        {
            throw new InvalidItemException($"takes {bytes} bytes, more than the limit of {Limits.ItemBytes >> 20} MiB");
        }
    }
}
