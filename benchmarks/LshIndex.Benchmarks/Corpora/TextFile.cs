using System.Text;

namespace LshIndex.Benchmarks.Corpora;

/// <summary>Texts made beforehand, so that making them is in no timing and holding them in no memory figure.</summary>
internal static class TextFile
{
    private const int BufferSize = 1 << 20;

    /// <summary>Writes each text after its length, the cheapest form to read back.</summary>
    public static void Write(string path, IEnumerable<string> texts) => Create(path, file =>
    {
        using var writer = new BinaryWriter(file, Encoding.ASCII, leaveOpen: true);
        foreach (string text in texts)
        {
            writer.Write((ushort)text.Length);
            writer.Write(text.AsSpan());
        }
    });

    public static IEnumerable<KeyValuePair<string, string>> Read(string path) => Texts(path).Keyed();

    /// <summary>Writes the tool's input. A corpus holds no character that JSON escapes.</summary>
    public static void WriteJsonLines(string path, IEnumerable<KeyValuePair<string, string>> items) => Create(path, file =>
    {
        using var writer = new StreamWriter(file, leaveOpen: true);
        foreach ((string key, string text) in items)
        {
            writer.Write($"{{\"id\":\"{key}\",\"text\":\"{text}\"}}\n");
        }
    });

    private static IEnumerable<string> Texts(string path)
    {
        using var file = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.Read, BufferSize, FileOptions.SequentialScan);
        var bytes = new byte[ushort.MaxValue];
        while (file.ReadAtLeast(bytes.AsSpan(0, 2), 2, throwOnEndOfStream: false) == 2)
        {
            int length = bytes[0] | (bytes[1] << 8);
            file.ReadExactly(bytes, 0, length);
            yield return Encoding.Latin1.GetString(bytes, 0, length);
        }
    }

    // Synced, or the system would write it out during the timing that follows.
    private static void Create(string path, Action<Stream> fill)
    {
        using var file = new FileStream(path, FileMode.Create, FileAccess.Write, FileShare.None, BufferSize);
        fill(file);
        file.Flush(flushToDisk: true);
    }
}
