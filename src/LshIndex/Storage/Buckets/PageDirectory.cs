namespace LshIndex.Storage;

/// <summary>Says which pages hold what. The offsets' pages come first, from page 0; then each table's entry pages and filter pages.</summary>
internal sealed record PageDirectory(int Pages, TablePages[] Tables)
{
    public static PageDirectory FromBytes(byte[] bytes)
    {
        using var reader = new BinaryReader(new MemoryStream(bytes));
        int pages = reader.ReadInt32();
        var tables = new TablePages[reader.ReadInt32()];
        for (int i = 0; i < tables.Length; i++)
        {
            (long entries, int firstPage, int filterWords) = (reader.ReadInt64(), reader.ReadInt32(), reader.ReadInt32());
            var fences = new uint[reader.ReadInt32()];
            for (int page = 0; page < fences.Length; page++)
            {
                fences[page] = reader.ReadUInt32();
            }

            tables[i] = new TablePages(entries, firstPage, filterWords, fences);
        }

        return new PageDirectory(pages, tables);
    }

    public byte[] ToBytes()
    {
        var bytes = new MemoryStream();
        using var writer = new BinaryWriter(bytes);
        writer.Write(Pages);
        writer.Write(Tables.Length);
        foreach (TablePages table in Tables)
        {
            writer.Write(table.Entries);
            writer.Write(table.FirstPage);
            writer.Write(table.FilterWords);
            writer.Write(table.Fences.Length);
            Array.ForEach(table.Fences, writer.Write);
        }

        return bytes.ToArray();
    }
}

/// <summary>The pages of one table.</summary>
/// <param name="Entries">How many entries it has.</param>
/// <param name="FirstPage">The number of its first entry page.</param>
/// <param name="FilterWords">The length of its filter, at least 1.</param>
/// <param name="Fences">The first fingerprint of each entry page.</param>
internal readonly record struct TablePages(long Entries, int FirstPage, int FilterWords, uint[] Fences)
{
    public int FirstFilterPage { get; } = FirstPage + Fences.Length;
}
