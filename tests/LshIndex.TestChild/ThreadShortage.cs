using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace LshIndex.TestChild;

/// <summary>Works an index after this process has lost the right to start threads, as at a container's limit. Linux only.</summary>
internal static partial class ThreadShortage
{
    /// <summary>Prints the kinds of event that it was told of.</summary>
    public static void Run(string folder)
    {
        SortedSet<string> kinds = [];
        var options = new IndexOptions { SegmentSize = 32 << 10, Durability = Durability.Relaxed, OnEvent = Note };

        // The console needs a thread of its own.
        Console.Write("events: ");
        using (var index = SimilarityIndex.OpenOrCreate(folder, Space.Text(), options))
        {
            RefuseNewThreads();
            for (int step = 1; step <= 200; step++)
            {
                Workload.Apply(index, step);
            }

            // Both timers fire meanwhile.
            Thread.Sleep(TimeSpan.FromSeconds(5.5));
            index.Compact();
            SearchInBulk(index);
        }

        Console.WriteLine(string.Join(' ', kinds));

        void Note(IndexEvent raised)
        {
            lock (kinds)
            {
                kinds.Add($"{raised.Kind}");
            }
        }
    }

    /// <summary>Everything that would use all cores. A wrong answer throws.</summary>
    private static void SearchInBulk(SimilarityIndex<string> index)
    {
        Require(!index.Pairs().Any() && index.Clusters().Count == 0);
        Require(index.QueryMany(index.Select(item => item.Value)).Select(matches => matches.Single().Key).SequenceEqual(index.Keys));

        KeyValuePair<string, IReadOnlyDictionary<string, string?>>[] rows =
        [
            .. index.Where(item => item.Value.Contains(' ')).Take(50).Select(item => KeyValuePair.Create(
                item.Key, (IReadOnlyDictionary<string, string?>)new Dictionary<string, string?> { ["name"] = item.Key, ["notes"] = item.Value })),
        ];
        var entities = Space.Entities(["name", "notes"]);
        Require(RecordMatcher.Group(entities, [.. rows, new("copy", rows[0].Value)]).Groups is [{ Duplicates: [{ Key: "copy" }] }]);
        Require(RecordMatcher.Link(rows, rows).Links.Count(link => link.A == link.B) == rows.Length);
        Require(entities.Learn(rows.Select(row => row.Value)).Model is not null);
    }

    private static void Require(bool holds, [CallerArgumentExpression(nameof(holds))] string claim = "")
    {
        if (!holds)
        {
            throw new InvalidOperationException(claim);
        }
    }

    /// <summary>A seccomp filter on all of this process's threads, by which clone and clone3 answer EAGAIN.</summary>
    private static unsafe void RefuseNewThreads()
    {
        const int NoNewPrivileges = 38, SetFilter = 1, OnAllThreads = 1, Clone3 = 435;
        const ushort LoadCall = 0x20, JumpIfEqual = 0x15, Return = 0x06;
        (uint clone, int seccomp) = RuntimeInformation.ProcessArchitecture == Architecture.X64 ? (56u, 317) : (220u, 277);
        Instruction* filter = stackalloc Instruction[]
        {
            new(LoadCall, 0, 0, 0), new(JumpIfEqual, 2, 0, clone), new(JumpIfEqual, 1, 0, Clone3), new(Return, 0, 0, 0x7FFF0000), new(Return, 0, 0, 0x0005000B),
        };
        nint* program = stackalloc nint[] { 5, (nint)filter };
        if (Prctl(NoNewPrivileges, 1, 0, 0, 0) != 0 || Syscall(seccomp, SetFilter, OnAllThreads, (nint)program) != 0)
        {
            Console.WriteLine("unsupported");
            Environment.Exit(0);
        }
    }

    [LibraryImport("libc", EntryPoint = "prctl")]
    private static partial int Prctl(int option, nint a, nint b, nint c, nint d);

    [LibraryImport("libc", EntryPoint = "syscall")]
    private static partial nint Syscall(nint number, nint a, nint b, nint c);

    private readonly record struct Instruction(ushort Code, byte IfTrue, byte IfFalse, uint Value);
}
