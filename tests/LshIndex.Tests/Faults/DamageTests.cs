using System.Buffers.Binary;
using System.IO.Hashing;

namespace LshIndex.Tests.Faults;

/// <summary>Damage to a cleanly closed index with two sealed segments, an active one, a replacement and a delete.</summary>
public sealed class DamageTests : IndexTest
{
    private readonly Dictionary<string, byte[]> _files;
    private readonly Func<SimilarityIndex<string>, string>[] _questions =
    [
        index => $"{index.Count}",
        index => string.Join('|', index),
        index => string.Join('|', index.Pairs()),
        .. Texts.Items(12).Select(item => (Func<SimilarityIndex<string>, string>)(index => $"{index.Contains(item.Key)} {string.Join('|', index.Query(item.Value))}")),
    ];

    private readonly string[] _answers;

    public DamageTests()
    {
        LeavesDamage = true;
        using (var index = SimilarityIndex.Create(IndexPath, Lifetime.TwoBands, SmallSegments with { SegmentSize = 1200 }))
        {
            Fill(index, Texts.Items(12), itemsACommit: 3);
            index.Compact();
            Fill(index, [new("k2", Texts.Fresh(3)), .. Texts.Items(4, first: 20)]);
            index.Upsert("k4", Texts.Fresh(5));
        }

        using (var index = SimilarityIndex.Open<string>(IndexPath))
        {
            index.Delete("k7");
            index.Upsert("last", Texts.Fresh(8));
            _answers = Array.ConvertAll(_questions, question => question(index));
        }

        _files = FilesOf(IndexPath);
        Assert.InRange(_files.Keys.Count(name => name.EndsWith(".buckets", StringComparison.Ordinal)), 2, 5);
    }

    [Fact]
    public void A_flipped_bit_is_noticed_and_never_served()
    {
        var random = new Random(1);
        foreach ((string name, byte[] bytes) in _files)
        {
            // Every byte of the manifest, a byte in every field or two of a segment, and some in every block of a bucket file.
            int stride = name == "manifest" ? 1 : name.EndsWith(".seg", StringComparison.Ordinal) ? 16 : 4096;
            for (int start = 0; start < bytes.Length; start += stride)
            {
                byte[] flipped = [.. bytes];
                flipped[Math.Min(start + random.Next(stride), bytes.Length - 1)] ^= (byte)(1 << random.Next(8));
                AssertNoticed(name, flipped);
            }
        }
    }

    [Fact]
    public void A_shortened_or_removed_file_is_noticed_and_never_served()
    {
        foreach ((string name, byte[] bytes) in _files)
        {
            Assert.All(new[] { 0, 1, 20, bytes.Length / 2, bytes.Length - 26, bytes.Length - 1, Math.Max(bytes.Length - 8192, 0) }, length => AssertNoticed(name, bytes[..length]));
            AssertNoticed(name, null);
        }
    }

    [Fact]
    public void A_file_from_another_place_is_noticed_and_never_served()
    {
        foreach (string suffix in new[] { ".seg", ".buckets" })
        {
            string[] names = [.. _files.Keys.Where(name => name.EndsWith(suffix, StringComparison.Ordinal))];
            AssertNoticed(names[0], _files[names[1]]);
        }
    }

    [Fact]
    public void Bucket_maps_rebuild_by_themselves_and_are_ordinary_LiteDB_files()
    {
        string[] buckets = Directory.GetFiles(IndexPath, "*.buckets");
        File.Delete(buckets[0]);
        File.WriteAllBytes(buckets[1], new byte[100_000]);
        List<IndexEvent> events = [];

        using (var index = SimilarityIndex.Open<string>(IndexPath, new() { OnEvent = events.Add }))
        {
            Assert.Equal(_answers, _questions.Select(question => question(index)));
        }

        Assert.Equal([IndexEventKind.BucketMapsRebuilt, IndexEventKind.BucketMapsRebuilt], events.Select(raised => raised.Kind));
        Assert.True(SimilarityIndex.Verify(IndexPath) is { IsIntact: true, Notes: [] } report && report.Bytes == SizeOf(IndexPath));
        using var database = new LiteDB.LiteDatabase(new LiteDB.ConnectionString { Filename = buckets[0], ReadOnly = true });
        Assert.Equal(["band0", "band1", "directory", "keys", "offsets"], database.GetCollectionNames().Order(StringComparer.Ordinal));
    }

    [Fact]
    public void A_newer_format_is_refused_by_name()
    {
        byte[] manifest = [.. _files["manifest"]];
        manifest[8] = 3;
        BinaryPrimitives.WriteUInt64LittleEndian(manifest.AsSpan(^8), XxHash3.HashToUInt64(manifest.AsSpan(..^8)));
        File.WriteAllBytes(Path.Combine(IndexPath, "manifest"), manifest);

        Assert.Contains("format version 3", Assert.Throws<IndexVersionException>(() => SimilarityIndex.Open(IndexPath)).Message);
        Assert.Throws<IndexVersionException>(() => SimilarityIndex.Verify(IndexPath));
        Assert.Throws<IndexVersionException>(() => SimilarityIndex.Repair(IndexPath, PathOf("repaired")));
    }

    [Theory]
    [InlineData(Durability.Full)]
    [InlineData(Durability.Relaxed)]
    public void After_an_unclean_stop_only_the_last_commit_can_pass_for_a_torn_write(Durability durability)
    {
        Dictionary<string, byte[]> files;
        using (var index = SimilarityIndex.Create(PathOf("live"), Space.Text(), new() { Durability = durability, TimeProvider = new Microsoft.Extensions.Time.Testing.FakeTimeProvider() }))
        {
            Fill(index, Texts.Items(5), itemsACommit: 1);
            index.Flush();
            index.Upsert("last", Texts.Fresh(9));
            files = FilesOf(PathOf("live"));
        }

        byte[] segment = files["000001.seg"];
        List<IndexEvent> events = [];
        segment[^100] ^= 1;
        WriteFiles(IndexPath, files);
        Assert.True(SimilarityIndex.Verify(IndexPath) is { IsIntact: true, Notes.Count: 1 });
        Assert.True(SimilarityIndex.Repair(IndexPath, PathOf("repaired")) is { IsComplete: false, Count: 5, Problems.Count: 1 });
        using (var index = SimilarityIndex.Open(IndexPath, new() { OnEvent = events.Add }))
        {
            Assert.Equal((5, IndexEventKind.Recovered), (index.Count, Assert.Single(events).Kind));
        }

        segment[segment.Length / 2] ^= 1;
        WriteFiles(IndexPath, files);
        Assert.Throws<IndexDamagedException>(() => SimilarityIndex.Open(IndexPath));
        Assert.Equal(segment, FilesOf(IndexPath)["000001.seg"]);
    }

    private void AssertNoticed(string name, byte[]? damaged)
    {
        Dictionary<string, byte[]> files = new(_files) { [name] = damaged };
        WriteFiles(IndexPath, files.Where(file => file.Value is not null).ToDictionary());
        bool isDerived = name.EndsWith(".buckets", StringComparison.Ordinal);
        long allocated = GC.GetAllocatedBytesForCurrentThread();

        VerifyReport report = SimilarityIndex.Verify(IndexPath);
        Assert.Contains(name, Assert.Single(isDerived && damaged is null ? report.Notes : report.Problems));
        SameOrNamed(() =>
        {
            using var index = SimilarityIndex.OpenRead<string>(IndexPath);
            Assert.All(_questions, (question, i) => SameOrNamed(() => Assert.Equal(_answers[i], question(index))));
        });

        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - allocated, 0, 32 << 20);

        void SameOrNamed(Action ask)
        {
            try
            {
                ask();
            }
            catch (IndexDamagedException error) when (!isDerived)
            {
                Assert.Equal(Path.Combine(IndexPath, name), error.FilePath);
                Assert.Contains(name, error.Message);
            }
        }
    }
}
