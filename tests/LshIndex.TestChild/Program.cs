// A writer for the tests to kill, starve of disk and fail the fsync of.
// usage: FOLDER Full|Relaxed. Prints the number of each acknowledged step, or "refused: " and the cause.
//    or: FOLDER threads, or FOLDER memory STEP, to run short of them.
using System.Globalization;
using LshIndex;
using LshIndex.TestChild;

switch (args[1])
{
    case "threads":
        ThreadShortage.Run(args[0]);
        return;
    case "memory":
        MemoryShortage.Run(args[0], int.Parse(args[2], CultureInfo.InvariantCulture));
        return;
}

var options = new IndexOptions { SegmentSize = 32 << 10, Durability = Enum.Parse<Durability>(args[1]) };
using (var index = SimilarityIndex.OpenOrCreate(args[0], Space.Text(), options))
{
    try
    {
        for (int step = Workload.LastStep(index) + 1; ; step++)
        {
            Workload.Apply(index, step);
            Console.WriteLine(step);
            if (step % 500 == 0)
            {
                index.Compact();
            }
        }
    }
    catch (IndexException error)
    {
        Console.WriteLine("refused: " + error.Message);
    }
}

// LiteDB can end a process from a finalizer, long after a failed write.
GC.Collect();
GC.WaitForPendingFinalizers();
