namespace LshIndex;

/// <summary>The documented size limits.</summary>
internal static class Limits
{
    public const int KeyBytes = 1024;
    public const int ItemBytes = 64 << 20;
    public const int Dimensions = 16_384;
    public const int Hashes = 4096;
    public const int Bands = 4096;
    public const int SignatureBytes = ushort.MaxValue;
}
