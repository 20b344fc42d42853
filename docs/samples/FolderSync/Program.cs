// Keeps an index in step with the documents of a folder, leaving out the near-duplicates and saying which they are.
using System.Runtime.InteropServices;
using FolderSync;
using LshIndex;

if (args is not [string folder, string indexPath] || !Directory.Exists(folder))
{
    Console.Error.WriteLine("Usage: FolderSync FOLDER INDEX, where FOLDER exists.");
    return 2;
}

using var stop = new CancellationTokenSource();
using var interrupt = PosixSignalRegistration.Create(PosixSignal.SIGINT, Stop);
using var terminate = PosixSignalRegistration.Create(PosixSignal.SIGTERM, Stop);
try
{
    // The files are the truth and every start catches up with them, so no write needs to wait for the disk.
    using SimilarityIndex<string> index = SimilarityIndex.OpenOrCreate(indexPath, Space.Text(threshold: 0.8), new IndexOptions { Durability = Durability.Relaxed });
    var mirror = new FolderMirror(Path.GetFullPath(folder), index);

    // Watch first, so that nothing changes unseen during the first pass.
    using var changes = new FolderChanges(Path.GetFullPath(folder));
    mirror.Update(mayHaveChanged: _ => true, stop.Token);
    Console.WriteLine($"Watching {index.Count} different files. Press Ctrl-C to stop.");
    while (true)
    {
        mirror.Update(await changes.NextAsync(stop.Token), stop.Token);
    }
}
catch (OperationCanceledException)
{
    return 0;
}
catch (Exception error) when (error is IOException or UnauthorizedAccessException)
{
    Console.Error.WriteLine(error.Message);
    return 1;
}

void Stop(PosixSignalContext signal)
{
    signal.Cancel = true;
    stop.Cancel();
}
