using LshIndex.Hashing;
using LshIndex.Storage;

namespace LshIndex.Engine;

/// <summary>Reads whatever is intact in a damaged index, in order of insertion, and keeps account of the rest. It writes nothing.</summary>
internal sealed class Salvage : IDisposable
{
    private readonly IndexFolder _folder;
    private readonly CancellationToken _cancellation;
    private readonly List<IFile> _files = [];
    private readonly PriorityQueue<Cursor, long> _cursors = new();

    public Salvage(IndexFolder folder, CancellationToken cancellation)
    {
        (_folder, _cancellation) = (folder, cancellation);
        folder.ThrowIfNoIndex();
        try
        {
            Identity = TryReadManifest() is Manifest manifest ? OpenNamedSegments(manifest) : OpenAllSegments();
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    public IndexIdentity Identity { get; }

    public List<string> Problems { get; } = [];

    public bool LacksManifest { get; private set; }

    public long LostBytes { get; private set; }

    public HashSet<string> LostKeys { get; } = [];

    /// <summary>The frames to apply. An item that is known to be superseded or unreadable comes as a delete, so that no older version of it returns.</summary>
    public IEnumerable<byte[]> Frames()
    {
        var bytes = new Buffer<byte>();
        for (long applied = 0; _cursors.TryDequeue(out Cursor? cursor, out long sequence); Advance(cursor))
        {
            // A merge's output and its inputs hold the same frames, and without a manifest both may be here.
            if (sequence > applied)
            {
                applied = Encode(cursor, bytes) ? sequence : applied;
                yield return bytes.Span.ToArray();
            }
        }
    }

    public void Dispose() => _files.ForEach(file => file.Dispose());

    private Manifest? TryReadManifest()
    {
        try
        {
            return Manifest.Read(_folder);
        }
        catch (IOException error) when (error is not IndexVersionException)
        {
            string problem = (error as IndexDamagedException)?.Problem ?? $"'{_folder.ManifestPath}' cannot be read ({error.Message}).";
            Problems.Add($"{problem} Every segment in the folder was read instead. A missing one cannot be noticed, and a leftover one can bring deleted items back.");
            LacksManifest = true;
            return null;
        }
    }

    private IndexIdentity OpenNamedSegments(Manifest manifest)
    {
        foreach (ManifestSegment entry in manifest.Segments)
        {
            IFile? file = TryOpen(entry.Number);
            long length = file?.Length ?? 0;
            if (length < entry.Length)
            {
                Lose(entry.Length - length, $"'{_folder.SegmentPath(entry.Number)}' {(file is null ? "is missing" : $"lacks its last {entry.Length - length} bytes")}.");
            }

            if (file is not null)
            {
                long end = entry == manifest.Segments[^1] && length > entry.Length ? EndOfActive(file, manifest.Identity, entry) : Math.Min(length, entry.Length);
                Start(file, manifest.Identity, entry.Number, end, entry.Dead);
            }
        }

        return manifest.Identity;
    }

    private IndexIdentity OpenAllSegments()
    {
        (long Number, IFile File)[] segments = [.. from number in _folder.SegmentNumbers() let file = TryOpen(number) where file is not null select (number, file)];
        IndexIdentity identity = segments.Select(segment => SegmentHeader.TryReadIdentity(segment.File)).FirstOrDefault(found => found is not null)
            ?? throw new IndexDamagedException(_folder.ManifestPath, "is unreadable, and so is the copy of the settings in every segment");
        Array.ForEach(segments, segment => Start(segment.File, identity, segment.Number, segment.File.Length, DeadSet.Empty));
        return identity;
    }

    /// <summary>A torn tail is left out, as recovery would. After damage, everything intact is taken.</summary>
    private long EndOfActive(IFile file, IndexIdentity identity, ManifestSegment entry)
    {
        try
        {
            long length = file.Length, end = LogTail.CommittedLength(file, identity.SaltOf(entry.Number), entry.Length, length);
            if (end < length)
            {
                Lose(length - end, $"'{file.Path}' ends in {length - end} bytes of an unfinished write, or of a damaged last commit.");
            }

            return end;
        }
        catch (IndexDamagedException)
        {
            return file.Length;
        }
    }

    private IFile? TryOpen(long number)
    {
        if (_folder.Files.TryOpen(_folder.SegmentPath(number), writable: false) is not IFile file)
        {
            return null;
        }

        _files.Add(new ForgivingFile(file));
        return _files[^1];
    }

    private void Start(IFile file, IndexIdentity identity, long number, long end, DeadSet dead)
    {
        if (!SegmentHeader.Matches(file, identity, number))
        {
            Problems.Add($"'{file.Path}' has a damaged header.");
        }

        var frames = new FrameReader(file, identity.SaltOf(number), SegmentHeader.LengthOf(identity), end, _cancellation);
        Advance(new Cursor(file.Path, frames) { Dead = dead });
    }

    /// <summary>Queues the cursor at its next upsert or delete.</summary>
    private void Advance(Cursor cursor)
    {
        FrameReader frames = cursor.Frames;
        while (frames.MoveNext())
        {
            if (frames.State == FrameState.Unreadable)
            {
                // Nobody knows how many frames the stretch held, so ordinals mean nothing past it.
                cursor.Dead = DeadSet.Empty;
                Lose(frames.End - frames.Offset, $"'{cursor.Path}' is unreadable from offset {frames.Offset} to {frames.End}.");
            }
            else if (frames.Head.Kind != FrameKind.Commit)
            {
                cursor.Ordinal++;
                _cursors.Enqueue(cursor, frames.Head.Sequence);
                return;
            }
        }
    }

    /// <summary>Returns whether the frame is intact.</summary>
    private bool Encode(Cursor cursor, Buffer<byte> bytes)
    {
        FrameHead head = cursor.Frames.Head;
        bool intact = cursor.Frames.State == FrameState.Intact, dead = cursor.Dead.Contains(cursor.Ordinal);
        if (!intact)
        {
            Lose(dead ? 0 : cursor.Frames.End - cursor.Frames.Offset, $"'{cursor.Path}' has a damaged item at offset {cursor.Frames.Offset}.");
        }

        if (!intact && !dead)
        {
            LostKeys.Add(Wtf8.Decode(head.Key));
        }
        else if (LostKeys.Count > 0)
        {
            LostKeys.Remove(Wtf8.Decode(head.Key));
        }

        bytes.Clear();
        if (intact && !dead)
        {
            bytes.Add(head.Bytes);
            bytes.Add(cursor.Frames.Frame.StoredContent);
        }
        else
        {
            Frame.Encode(bytes, FrameKind.Delete, head.Key, [], [], compress: false);
        }

        return intact;
    }

    private void Lose(long bytes, string problem)
    {
        LostBytes += bytes;
        Problems.Add(problem);
    }

    private sealed record Cursor(string Path, FrameReader Frames)
    {
        public required DeadSet Dead { get; set; }

        public int Ordinal { get; set; } = -1;
    }
}
