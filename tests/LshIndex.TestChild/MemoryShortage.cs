namespace LshIndex.TestChild;

/// <summary>Works an index with a little more of a limited heap free each round, as an application that survives running out.</summary>
internal static class MemoryShortage
{
    private const int ChunkBytes = 32 << 10;

    /// <summary>Prints how many rounds ran out of memory before one did not.</summary>
    public static void Run(string folder, int chunksARound)
    {
        using var index = SimilarityIndex.Open<string>(folder);
        index.Backup(folder + ".first");
        var ballast = new List<byte[]>(1 << 14);
        int failures = 0;
        for (bool succeeded = false; !succeeded; failures += succeeded ? 0 : 1)
        {
            int freed = (failures + 1) * chunksARound;

            // A thread of its own, since LiteDB's transaction stays reachable for as long as its thread lives.
            var thread = new Thread(() => succeeded = TryWithout(ballast, freed, () => index.Backup(folder + ".backup")));
            thread.Start();
            thread.Join();
            for (int i = 0; i < 2; i++)
            {
                GC.Collect();
                GC.WaitForPendingFinalizers();
            }
        }

        index.Upsert("after", "the shortage");
        Console.WriteLine(failures);
    }

    private static bool TryWithout(List<byte[]> ballast, int freed, Action work)
    {
        try
        {
            while (true)
            {
                ballast.Add(new byte[ChunkBytes]);
            }
        }
        catch (OutOfMemoryException)
        {
            ballast.RemoveRange(ballast.Count - freed, freed);
        }

        try
        {
            work();
            return true;
        }
        catch (OutOfMemoryException)
        {
            return false;
        }
        finally
        {
            ballast.Clear();
        }
    }
}
