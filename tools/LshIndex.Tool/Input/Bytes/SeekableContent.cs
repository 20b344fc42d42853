using LshIndex.Tool.Hosting;

namespace LshIndex.Tool.Input.Bytes;

/// <summary>Content for a format that is not read from start to end: the file itself, or else a temporary copy.</summary>
internal sealed class SeekableContent : IDisposable
{
    private readonly Scratch? _scratch;

    /// <param name="content">Unpacked, with nothing taken yet.</param>
    /// <param name="path">The file that it comes from.</param>
    /// <param name="session">Gives the folder for a copy.</param>
    public SeekableContent(Content content, string path, Session session)
    {
        if (content.Length is null)
        {
            _scratch = Scratch.CreateFolder(session);
            try
            {
                using FileStream copy = File.Create(path = Path.Combine(_scratch.Path, "content"));
                content.Window.CopyUpTo(long.MaxValue, copy);
            }
            catch
            {
                _scratch.Dispose();
                throw;
            }
        }

        Stream = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete);
    }

    public Stream Stream { get; }

    public void Dispose()
    {
        Stream.Dispose();
        _scratch?.Dispose();
    }
}
