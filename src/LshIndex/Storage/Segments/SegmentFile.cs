namespace LshIndex.Storage;

/// <summary>An open segment file, shared by the unsealed and the sealed form of its segment.</summary>
internal sealed class SegmentFile(StorageContext context, long number, IFile file) : Shared
{
    private volatile bool _obsolete;
    private IDisposable? _derived;

    public long Number => number;

    public long Salt { get; } = context.Identity.SaltOf(number);

    public IFile File => file;

    /// <summary>What searches have derived from the frames and keep in memory, until the file is closed.</summary>
    public IDisposable? Derived => Volatile.Read(ref _derived);

    public static SegmentFile Open(StorageContext context, ManifestSegment entry, bool isActive) =>
        new(
            context, entry.Number,
            OpenChecked(context.Folder, context.Identity, entry, isActive, writable: isActive && context.Access is not null));

    /// <summary>Opens a file that the manifest names, and checks its header and length.</summary>
    public static IFile OpenChecked(
        IndexFolder folder, IndexIdentity identity, ManifestSegment entry, bool isActive, bool writable)
    {
        string path = folder.SegmentPath(entry.Number);
        IFile file = folder.Files.TryOpen(path, writable) ?? throw new IndexDamagedException(path, "is missing");
        try
        {
            long length = file.Length;
            if (isActive ? length < entry.Length : length != entry.Length)
            {
                throw new IndexDamagedException(path, $"is {length} bytes long instead of {entry.Length}");
            }

            return SegmentHeader.Matches(file, identity, entry.Number)
                ? file
                : throw new IndexDamagedException(path, "has a damaged header, or belongs to another index");
        }
        catch
        {
            file.Dispose();
            throw;
        }
    }

    /// <summary>Creates an empty file, which is deleted again unless <see cref="SetObsolete"/> says otherwise.</summary>
    public static SegmentFile Create(StorageContext context, long number) =>
        new(context, number, context.Folder.Files.Create(context.Folder.SegmentPath(number))) { _obsolete = true };

    /// <summary>Whether the segment's files are deleted on closing. Only while no manifest on the disk can name it.</summary>
    public void SetObsolete(bool obsolete) => _obsolete = obsolete;

    /// <summary>
    /// Replaces <see cref="Derived"/> unless another thread has, and disposes the loser. Returns what it then is.
    /// </summary>
    public IDisposable Derive(IDisposable? replaced, IDisposable fresh)
    {
        IDisposable? found = Interlocked.CompareExchange(ref _derived, fresh, replaced);
        (found == replaced ? replaced : fresh)?.Dispose();
        return found == replaced ? fresh : found!;
    }

    protected override void Close()
    {
        Interlocked.Exchange(ref _derived, null)?.Dispose();
        file.Dispose();
        if (_obsolete && context.Access?.Discard is { } discard)
        {
            discard(context.Folder.SegmentPath(number));
            discard(context.Folder.BucketsPath(number));
        }
    }
}
