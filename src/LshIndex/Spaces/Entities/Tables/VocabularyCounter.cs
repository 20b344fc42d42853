using System.Runtime.InteropServices;

namespace LshIndex.Spaces.Entities;

/// <summary>Counts features and values over a table's rows, or evenly spaced ones of a large table.</summary>
internal static class VocabularyCounter
{
    private const int MostRows = 100_000, MostBytes = 30 << 20, RowsForMass = 2000;
    private const int LeastListed = 3;

    // In a handful of rows, nothing is known to be common.
    private const int Smoothing = 10;

    public static Vocabulary Count(FoldedTable table, CancellationToken cancellation)
    {
        long bytes = table.Texts.Sum(text => (long)Math.Min(text.Length, table.Fields * FeatureReader.LongestValue));
        int stride = (int)Math.Max(table.Texts.Count / MostRows, bytes / MostBytes) + 1;
        byte[][] rows = [.. table.Texts.Where((_, row) => row % stride == 0)];
        Dictionary<uint, int> features = [];
        Dictionary<uint, int>[] values = [.. Enumerable.Range(0, table.Fields).Select(_ => new Dictionary<uint, int>())];
        (FeatureReader reader, FeatureSet seen) = (new(table.Fields), new());
        foreach (byte[] row in rows)
        {
            cancellation.ThrowIfCancellationRequested();
            seen.Clear(Math.Min(FeatureReader.MostInRecord, 2 * row.Length));
            for (int field = 0, position = 0; field < table.Fields; field++)
            {
                ReadOnlySpan<byte> value = EntityFolder.ReadValue(row, ref position);
                foreach (uint feature in reader.Read(value))
                {
                    CollectionsMarshal.GetValueRefOrAddDefault(features, feature, out _) += seen.Add(feature) ? 1 : 0;
                }

                if (!value.IsEmpty)
                {
                    CollectionsMarshal.GetValueRefOrAddDefault(values[field], FeatureReader.HashOfValue(value), out _)++;
                }
            }
        }

        FieldCounts[] fields = Array.ConvertAll(values, counts => new FieldCounts(counts, stride));
        var vocabulary = new Vocabulary(
            new RarityTable(Listed(features).Select(entry => (entry.Key, OfFeature(entry.Value)))),
            new RarityTable(fields.SelectMany((counts, field) => counts.Entries(field))),
            OfFeature(LeastListed - 1),
            Array.ConvertAll(fields, field => field.Rare),
            Array.ConvertAll(fields, field => (byte)Math.Round(field.Usual)),
            [.. Enumerable.Range(0, table.Fields).OrderByDescending(field => fields[field].Usual * fields[field].Filled)],
            UsualMass: 0);
        return vocabulary with { UsualMass = MedianMass(rows, vocabulary) };

        byte OfFeature(int count) => RarityTable.OfOneIn((rows.Length + Smoothing) / (double)count);
    }

    private static IEnumerable<KeyValuePair<uint, int>> Listed(Dictionary<uint, int> counts) =>
        counts.Where(entry => entry.Value >= LeastListed);

    private static int MedianMass(byte[][] rows, Vocabulary vocabulary)
    {
        var profiler = new Profiler(vocabulary);
        int[] masses =
        [
            .. rows.Where((_, row) => row % ((rows.Length / RowsForMass) + 1) == 0)
                .Select(row => (int)profiler.Make(row)[Profile.MassAt]).Where(mass => mass > 0).Order(),
        ];
        return masses.Length == 0 ? 0 : masses[masses.Length / 2];
    }

    /// <summary>
    /// One field's values. Each counted row but the first that has a value stands for <paramref name="stride"/> rows.
    /// </summary>
    private sealed class FieldCounts(Dictionary<uint, int> counts, int stride)
    {
        public int Filled { get; } = counts.Values.Sum();

        /// <summary>A value that is compared is in two records at least.</summary>
        public byte Rare =>
            Rarity(Math.Max(1.0 / stride, 2.0 * counts.Values.Count(count => count == 2) / Math.Max(1, Unlisted)));

        public double Usual => (Listed(counts).Sum(entry => (double)entry.Value * Rarity(entry.Value - 1))
            + ((double)Rare * Unlisted)) / Math.Max(1, Filled);

        private int Unlisted => counts.Values.Where(count => count < LeastListed).Sum();

        public IEnumerable<(uint, byte)> Entries(int field) =>
            Listed(counts).Select(entry => (Vocabulary.KeyOf(field, entry.Key), Rarity(entry.Value - 1)));

        private byte Rarity(double others) => RarityTable.OfOneIn(Filled / (others + (1.0 / stride)));
    }
}
