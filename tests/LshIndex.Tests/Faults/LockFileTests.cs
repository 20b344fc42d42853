using LshIndex.Storage;
using Microsoft.Win32.SafeHandles;

namespace LshIndex.Tests.Faults;

/// <summary>A creation that is taken back deletes its lock file, which must never let two writers in.</summary>
public sealed class LockFileTests : IndexTest
{
    [Fact]
    public void A_writer_that_gets_in_during_the_clean_up_is_the_only_one()
    {
        int admitted = 0;
        for (int before = 1, calls = 1; before <= calls; before++)
        {
            var disk = new SimulatedDisk();
            IndexFolder folder = Lifetime.FolderOn(disk);
            var creation = IndexCreation.OfEmptyIndex(folder);
            (IDisposable first, calls) = (null, 0);
            disk.BeforeCall = (call, _) => first = call != "TryLock" && ++calls == before ? disk.TryLock(folder.PathOf(IndexFolder.LockName)) : first;

            creation.Dispose();

            disk.BeforeCall = null;
            if (first is not null)
            {
                admitted++;
                Assert.Throws<IndexLockedException>(() => Lifetime.Open(disk));
            }
        }

        Assert.NotEqual(0, admitted);
    }

    [SkippableTheory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_lock_on_a_file_that_was_deleted_after_its_opening_does_not_count(bool isReplaced)
    {
        Skip.If(OperatingSystem.IsWindows(), "Windows locks a file as it opens it.");
        string path = PathOf("write.lock");
        SafeFileHandle slow = File.OpenHandle(path, FileMode.Create, FileAccess.ReadWrite, FileShare.ReadWrite);
        Posix.Unlock(slow);
        DiskLock.TryTake(path).DisposeAndDelete();
        using DiskLock next = isReplaced ? DiskLock.TryTake(path) : null;

        Assert.Null(DiskLock.TryTake(path, slow));
        Assert.Equal(isReplaced, next is not null);
    }

    [Fact]
    public void A_lock_file_whose_holder_died_before_deleting_it_still_works()
    {
        NewTextIndex().Dispose();
        File.WriteAllBytes(Path.Combine(IndexPath, "write.lock"), new byte[1234]);

        using var index = SimilarityIndex.Open(IndexPath);

        Assert.Throws<IndexLockedException>(() => SimilarityIndex.Open(IndexPath));
    }
}
