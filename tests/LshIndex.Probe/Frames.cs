using System.Buffers.Binary;

namespace LshIndex.Probe;

/// <summary>Reads segments by docs/file-format.md, since the API shows the signatures of only four spaces.</summary>
internal static class Frames
{
    private const int HeaderBytes = 40, HeadBytes = 26, TimeBytes = 12, Commit = 3, HasTime = 2;

    /// <summary>A line for each upsert and delete: its kind, its content's checksum, and its time, key and signature.</summary>
    public static IEnumerable<string> Describe(string index)
    {
        foreach (byte[] segment in Directory.GetFiles(index, "*.seg").Order(StringComparer.Ordinal).Select(File.ReadAllBytes))
        {
            for (int at = HeaderBytes + Int32(segment, 12); at < segment.Length;)
            {
                int time = (segment[at + 5] & HasTime) == 0 ? 0 : TimeBytes;
                int rest = time + UInt16(segment, at + 6) + UInt16(segment, at + 8);
                if (segment[at + 4] != Commit)
                {
                    yield return $"{segment[at + 4]} {Int32(segment, at + 14):x8} {Convert.ToHexString(segment, at + HeadBytes, rest)}";
                }

                at += HeadBytes + rest + Int32(segment, at + 10);
            }
        }
    }

    private static int Int32(byte[] bytes, int at) => BinaryPrimitives.ReadInt32LittleEndian(bytes.AsSpan(at));

    private static int UInt16(byte[] bytes, int at) => BinaryPrimitives.ReadUInt16LittleEndian(bytes.AsSpan(at));
}
