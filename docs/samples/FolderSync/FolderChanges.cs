using System.Threading.Channels;

namespace FolderSync;

/// <summary>Gathers a folder's change notifications into bursts.</summary>
internal sealed class FolderChanges : IDisposable
{
    private readonly Channel<string> _paths = Channel.CreateUnbounded<string>();
    private readonly FileSystemWatcher _watcher;

    public FolderChanges(string folder)
    {
        _watcher = new FileSystemWatcher(folder) { IncludeSubdirectories = true };
        _watcher.Created += Note;
        _watcher.Changed += Note;
        _watcher.Deleted += Note;
        _watcher.Renamed += Note;

        // Notifications were lost, so any file may have changed.
        _watcher.Error += (_, _) => _paths.Writer.TryWrite(Path.TrimEndingDirectorySeparator(folder));
        _watcher.EnableRaisingEvents = true;
    }

    /// <summary>Waits for a burst. The result says whether it touched a file, or a folder above that file.</summary>
    public async Task<Predicate<string>> NextAsync(CancellationToken cancellation)
    {
        await _paths.Reader.WaitToReadAsync(cancellation);

        // Saving a file takes several steps.
        await Task.Delay(TimeSpan.FromMilliseconds(200), cancellation);
        HashSet<string> touched = [];
        while (_paths.Reader.TryRead(out string? path))
        {
            touched.Add(path);
        }

        return Touches;

        bool Touches(string? path) => path is not null && (touched.Contains(path) || Touches(Path.GetDirectoryName(path)));
    }

    public void Dispose() => _watcher.Dispose();

    private void Note(object sender, FileSystemEventArgs change) => _paths.Writer.TryWrite(change.FullPath);
}
