using System.Text;

namespace LshIndex.Tool.Dedup;

/// <summary>The items' texts in a temporary file, by ordinal, for tables and reports: an index of what is kept lacks the duplicates.</summary>
/// <param name="path">A new file.</param>
/// <param name="longestText">How much of each text to save.</param>
internal sealed class TextSpool(string path, int longestText) : IDisposable
{
    private readonly FileStream _file = new(path, FileMode.CreateNew, FileAccess.ReadWrite, FileShare.None, 256 << 10);
    private readonly List<long> _ends = [0];

    public string this[long ordinal]
    {
        get
        {
            _file.Flush();
            byte[] bytes = new byte[_ends[(int)ordinal + 1] - _ends[(int)ordinal]];
            RandomAccess.Read(_file.SafeFileHandle, bytes, _ends[(int)ordinal]);
            return Encoding.UTF8.GetString(bytes);
        }
    }

    public void Add(string text)
    {
        _file.Write(Encoding.UTF8.GetBytes(Wording.Shorten(text, longestText)));
        _ends.Add(_file.Position);
    }

    public void Dispose() => _file.Dispose();
}
