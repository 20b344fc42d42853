using System.Collections.Concurrent;
using LshIndex.Engine;
using LshIndex.Storage;

namespace LshIndex.Tests.Faults;

/// <summary>What sandboxes, network shares, Windows and small address spaces do.</summary>
public sealed class PlatformTests
{
    private readonly SimulatedDisk _disk = new();

    [Theory]
    [InlineData(1, false)]
    [InlineData(1, true)]
    [InlineData(13, false)]
    [InlineData(13, true)]
    [InlineData(30, true)]
    public void An_index_can_be_made_in_a_folder_whose_parent_is_forbidden(int error, bool folderExists)
    {
        string parent = Path.GetDirectoryName(Lifetime.FolderOn(_disk).Path);
        _disk.CreateFolder(parent);
        if (folderExists)
        {
            _disk.CreateFolder(Lifetime.FolderOn(_disk).Path);
        }

        _disk.BeforeCall = (call, path) => _ = call == "SyncFolder" && path == parent ? throw new IOException("Forbidden", error) : 0;
        using var index = Lifetime.Open(_disk);

        Assert.True(index.AddIfUnique("a", "text").Added);
    }

    [Theory]
    [InlineData("backup", "000001.seg", true)]
    [InlineData("backup", "000001.seg", false)]
    [InlineData("backup", "000001.buckets", false)]
    [InlineData("rebuild", "000001.seg", false)]
    [InlineData("merge", "000001.seg", true)]
    [InlineData("repair", "000001.seg", true)]
    public void A_copy_that_the_disk_did_not_keep_is_refused_and_taken_back(string call, string name, bool isShortened)
    {
        using var index = Lifetime.Open(_disk);
        index.UpsertMany(Texts.Items(20));
        (IndexFolder source, IndexFolder copy) = (Lifetime.FolderOn(_disk), Lifetime.FolderOn(_disk, "copy"));
        _disk.BeforeCall = (step, path) =>
        {
            if (step == "TryOpen" && path == copy.PathOf(IndexFolder.UnfinishedName))
            {
                using IFile file = _disk.TryOpen(copy.PathOf(name), writable: true);
                (isShortened ? () => file.Truncate(1000) : (Action)(() => file.Write(1000, "lost"u8)))();
            }
        };
        Dictionary<string, Action> calls = new()
        {
            ["backup"] = () => index.Backup(copy.Path),
            ["rebuild"] = () => index.Rebuild(copy.Path, index.Space),
            ["merge"] = () => IndexMerge.Write(copy, [source], MergeConflict.Fail, default, null, default),
            ["repair"] = () => Repair.Write(source, copy, null, default),
        };

        Assert.Matches($"did not read back.*{name}", Assert.Throws<IndexException>(calls[call]).Message);
        Assert.False(_disk.FolderExists(copy.Path));
    }

    [Fact]
    public void A_cancelled_rebuild_does_not_finish_what_it_is_about_to_discard()
    {
        using var index = Lifetime.Open(_disk, new() { SegmentSize = 64 << 10 });
        index.UpsertMany(Texts.Items(20));
        var progress = new InlineProgress(_ => throw new OperationCanceledException());
        int bucketCalls = 0;
        _disk.BeforeCall = (_, path) => bucketCalls += path.Contains("copy") && path.Contains(".buckets") ? 1 : 0;

        Assert.Throws<OperationCanceledException>(() => index.Rebuild(Lifetime.FolderOn(_disk, "copy").Path, index.Space, progress));

        Assert.Equal(0, bucketCalls);
    }

    [Theory]
    [InlineData("apfs", true)]
    [InlineData("hfs", true)]
    [InlineData("smbfs", false)]
    [InlineData("nfs", false)]
    [InlineData("afpfs", false)]
    [InlineData("webdav", false)]
    [InlineData("macfuse", false)]
    public void Only_a_local_disk_gets_F_FULLFSYNC(string fileSystem, bool expected) => Assert.Equal(expected, Posix.TakesFullSync(fileSystem));

    [Theory]
    [InlineData(@"C:\data\manifest", @"\\?\C:\data\manifest")]
    [InlineData(@"\\server\share\manifest", @"\\?\UNC\server\share\manifest")]
    [InlineData(@"\\?\C:\data\manifest", @"\\?\C:\data\manifest")]
    [InlineData(@"\\.\C:\data\manifest", @"\\.\C:\data\manifest")]
    public void Windows_renames_by_the_long_form_of_a_path(string path, string expected) => Assert.Equal(expected, Win32.LongForm(path));

    [Fact]
    public void An_index_works_in_a_folder_with_a_long_path()
    {
        using var scratch = new TempFolder();
        using var index = SimilarityIndex.Create(Path.Combine(scratch.Root, new string('a', 150), new string('b', 150)), Space.Text());
        index.Upsert("a", "text");

        index.Compact();

        Assert.Empty(SimilarityIndex.Verify(index.Path).Problems);
    }

    [Theory]
    [InlineData(12)]
    [InlineData(unchecked((int)0x80070008))]
    [InlineData(null)]
    public void Running_out_of_address_space_is_named_and_is_no_damage(int? error)
    {
        using (var index = Lifetime.Open(_disk))
        {
            index.UpsertMany(Texts.Items(20));
        }

        Exception refusal = error is int code ? new IOException("No memory", code) : new ArgumentOutOfRangeException(nameof(error));
        _disk.BeforeCall = (call, path) => _ = call == "Map" ? throw refusal : path;

        Assert.Matches("no address space.*000001.seg", Assert.Throws<IndexException>(() => Lifetime.Open(_disk)).Message);
        Assert.Throws<IndexException>(() => Verifier.Verify(Lifetime.FolderOn(_disk), null, default));
        Assert.Contains("Run it as a 64-bit process", AddressSpace.Advice(is64Bit: false));
        Assert.Equal(0, _disk.OpenHandles);
    }

    [Fact]
    public void A_scanner_goes_unnoticed()
    {
        var disk = new SimulatedDisk(DiskRules.Windows);
        ConcurrentBag<IndexEventKind> events = [];
        var life = new Lifetime(disk, new() { OnEvent = raised => events.Add(raised.Kind) });

        life.Run();

        Assert.InRange(disk.ScannerRefusals, 10, 1000);
        Assert.False(life.SawAnException);
        Assert.Equal([IndexEventKind.Sealed, IndexEventKind.Compacted], events.Distinct().Order());
    }
}
