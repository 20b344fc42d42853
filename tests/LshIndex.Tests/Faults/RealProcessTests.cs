using System.Globalization;
using LshIndex.TestChild;
using Xunit.Abstractions;

namespace LshIndex.Tests.Faults;

/// <summary>A real writer in another process, on the real file system.</summary>
public sealed class RealProcessTests(ITestOutputHelper output) : IndexTest
{
    // Tiered compilation starts a thread of the runtime's own whenever the last has idled for four seconds. If that fails,
    // whichever method is being called throws, in the application as well as in the library.
    private static readonly (string, string) NoTiering = ("DOTNET_TieredCompilation", "0");

    private readonly OrderedDictionary<string, string> _model = [];
    private int _modelStep;

    [Fact]
    public async Task A_killed_writer_loses_nothing_acknowledged()
    {
        int rounds = int.Parse(Environment.GetEnvironmentVariable("LSHINDEX_KILL_ROUNDS") ?? "6", CultureInfo.InvariantCulture);
        var random = new Random(rounds);
        for (int round = 0; round < rounds; round++)
        {
            using var child = new ChildProcess(Writer(round % 2 == 0 ? Durability.Full : Durability.Relaxed));

            // Most rounds let it get going; the rest strike while it starts and recovers.
            string first = round % 5 == 4 ? "" : await child.Output.ReadLineAsync() + "\n";
            Task<string> rest = child.Output.ReadToEndAsync();
            await Task.Delay(random.Next(400));
            await child.KillAsync();

            string[] acknowledged = (first + await rest).Split('\n')[..^1];
            Assert.Empty(SimilarityIndex.Verify(IndexPath).Problems);

            // Read-only, so that the next child has the recovery to do.
            using var index = SimilarityIndex.OpenRead<string>(IndexPath);
            int last = acknowledged.Length > 0 ? int.Parse(acknowledged[^1], CultureInfo.InvariantCulture) : _modelStep;
            Assert.InRange(Workload.LastStep(index), last, last + 1);
            AssertIsAPrefix(index);
        }

        output.WriteLine($"{rounds} kills in {_modelStep} batches");
    }

    [Fact]
    public async Task A_reader_follows_a_writer_in_another_process_and_a_second_writer_is_refused()
    {
        using var child = new ChildProcess(Writer(Durability.Relaxed));
        await child.Output.ReadLineAsync();
        Task<string> printed = child.Output.ReadToEndAsync();
        await child.AssertIsRunningAsync();
        Assert.Throws<IndexLockedException>(() => SimilarityIndex.Open(IndexPath));
        using var stale = SimilarityIndex.OpenRead<string>(IndexPath);
        using var reader = SimilarityIndex.OpenRead<string>(IndexPath);
        int staleStep = Workload.LastStep(stale);
        while (_modelStep < staleStep + 1600)
        {
            await child.AssertIsRunningAsync();
            reader.Refresh();
            AssertIsAPrefix(reader);
        }

        // Its files were compacted away long ago.
        Assert.Equal(staleStep, Workload.LastStep(stale));
        Assert.All(stale, item => Assert.Contains(new Match(item.Key, 1), stale.Query(item.Value)));
        Assert.Empty(SimilarityIndex.Verify(IndexPath).Problems);
        await child.KillAsync();
        Assert.DoesNotContain("refused", await printed);
    }

    [SkippableFact]
    public async Task A_write_whose_fsync_fails_is_refused()
    {
        Skip.IfNot(OperatingSystem.IsLinux() && File.Exists("/usr/bin/strace"), "Needs strace.");
        NewTextIndex().Dispose();

        string printed = await ChildProcess.RunAsync(
            ["strace", "-f", "-o", "/dev/null", "-P", Path.Combine(IndexPath, "000001.seg"), "-e", "trace=fsync", "-e", "inject=fsync:error=EIO:when=3+", .. Writer(Durability.Full)]);

        Assert.Matches("^1\n2\nrefused: .*Could not flush.*000001.seg", printed);
        AssertRecovers(atLeast: 2);
    }

    [SkippableFact]
    public async Task A_disk_that_fills_while_sealing_refuses_writes_and_does_not_end_the_process()
    {
        Skip.IfNot(OperatingSystem.IsLinux(), "Needs a limit on the size of files.");

        // Segments stay under the limit of 128 KiB, and bucket files do not.
        string printed = await ChildProcess.RunAsync(
            ["bash", "-c", "trap '' XFSZ; ulimit -f 128; exec \"$@\"", "bash", .. Writer(Durability.Full)], ("DOTNET_EnableWriteXorExecute", "0"));

        string[] lines = printed.TrimEnd().Split('\n');
        Assert.Matches("^refused: .*buckets.tmp", lines[^1]);
        AssertRecovers(atLeast: int.Parse(lines[^2], CultureInfo.InvariantCulture));
    }

    [SkippableFact]
    public async Task A_process_that_can_start_no_more_threads_goes_on_writing()
    {
        Skip.IfNot(OperatingSystem.IsLinux() && Environment.Is64BitProcess, "Needs seccomp.");

        string printed = await ChildProcess.RunAsync(Child("threads"), NoTiering);

        Skip.If(printed.Contains("unsupported"), "Needs seccomp.");
        Assert.Equal("events: Compacted Sealed ThreadUnavailable\n", printed);
        AssertRecovers(atLeast: 200);
    }

    [Fact]
    public async Task Running_out_of_memory_in_a_backup_does_not_end_the_process_later()
    {
        // Enough items for a LiteDB commit to be the step that needs the most memory.
        using (var index = SimilarityIndex.Create(IndexPath, Lifetime.TwoBands, Relaxed))
        {
            index.UpsertMany(Enumerable.Range(0, 80_000).Select(i => KeyValuePair.Create($"k{i}", $"text {i}")));
            index.Compact();
        }

        string printed = await ChildProcess.RunAsync(Child("memory", "4"), ("DOTNET_GCHeapHardLimit", "0x2000000"), NoTiering);

        Assert.InRange(int.Parse(printed, CultureInfo.InvariantCulture), 3, 1000);
    }

    private string[] Child(params string[] arguments) => [ChildProcess.Dotnet, typeof(Workload).Assembly.Location, IndexPath, .. arguments];

    private string[] Writer(Durability durability) => Child(durability.ToString());

    private void AssertRecovers(int atLeast)
    {
        using var index = SimilarityIndex.Open<string>(IndexPath);
        Assert.InRange(Workload.LastStep(index), atLeast, atLeast + 1);
        AssertIsAPrefix(index);
        index.Upsert("writable", "again");
    }

    private void AssertIsAPrefix(SimilarityIndex<string> index)
    {
        for (int last = Workload.LastStep(index); _modelStep < last;)
        {
            foreach ((string key, string? text) in Workload.Step(++_modelStep))
            {
                _model.Remove(key);
                if (text is not null)
                {
                    _model.Add(key, text);
                }
            }
        }

        Assert.Equal(_model.ToArray(), index.ToArray());
    }
}
