using LshIndex.Storage;

namespace LshIndex.Engine;

/// <summary>What a writer does to the folder before it writes. Each step can be interrupted and run again.</summary>
internal static class Recovery
{
    /// <param name="context">The index, locked.</param>
    /// <param name="manifest">Its manifest.</param>
    /// <param name="active">The active segment, replayed to its last whole commit.</param>
    public static void Run(StorageContext context, Manifest manifest, SegmentView active)
    {
        IFile file = active.Segment.File.File;
        long torn = file.Length - active.Length;
        if (torn > 0)
        {
            file.Truncate(active.Length);
            context.Events.Raise(
                IndexEventKind.Recovered,
                $"Cut the last {torn} bytes off '{file.Path}': a write that an unclean stop left unfinished, or damage to the last commit before it.");
        }

        // A writer that was killed may have left commits, or the manifest's new name, in the system's cache only.
        if (torn > 0 || active.Length > manifest.Segments[^1].Length)
        {
            file.Sync();
        }

        IndexFolder folder = context.Folder;
        folder.Files.SyncFolder(folder.Path);
        foreach (string leftover in folder.Leftovers(manifest))
        {
            context.Access!.Discard!(leftover);
            if (Path.GetFileName(leftover) == IndexFolder.UnfinishedName)
            {
                context.Events.Raise(
                    IndexEventKind.Recovered,
                    $"Found the leftover '{leftover}' beside a manifest, and kept the index. "
                    + "If it is a copy that release 1.0 did not finish, it lacks items.");
            }
        }
    }
}
