namespace LshIndex.Spaces.Entities;

/// <summary>
/// Finds the fields that are all that tells some distinct records apart: the given name in a household, the date of a
/// monthly bill, a model number. Among records that agree in everything else, true duplicates mostly agree in such a
/// field too.
/// </summary>
internal static class SeparatingFields
{
    // A value that is only a little off may be a slip, so those must be nearly all the pairs.
    private const double UsuallyOff = 0.85, UsuallyUnrelated = 0.5;
    private const int RowsLookedAt = 1000, MostWords = 3;

    // A word that one record in twenty has is a category, such as the source of a record, in which duplicates often differ.
    private static readonly byte Telling = RarityTable.OfOneIn(20);

    public static bool[] Find(ProfiledTable table, PairSample[] neighbours)
    {
        (int[] pairs, int[] conflicts, int[] unrelated) = (new int[table.Fields], new int[table.Fields], new int[table.Fields]);
        foreach (PairSample sample in neighbours)
        {
            for (int i = 0; i < sample.Count; i++)
            {
                ReadOnlySpan<FieldComparison> fields = sample[i].Fields;
                for (int field = 0; field < fields.Length; field++)
                {
                    if (fields[field] is { RestAgrees: true, Level: not Level.Missing })
                    {
                        pairs[field]++;
                        conflicts[field] += fields[field].Conflicts ? 1 : 0;
                        unrelated[field] += fields[field].Level <= Level.Faint ? 1 : 0;
                    }
                }
            }
        }

        return [.. Enumerable.Range(0, table.Fields).Select(field => UsuallyConflicts(field) && CanIdentify(table, field))];

        bool UsuallyConflicts(int field) =>
            conflicts[field] > UsuallyOff * pairs[field] || unrelated[field] > UsuallyUnrelated * pairs[field];
    }

    /// <summary>Whether a field is usually filled, with a number or a few telling words.</summary>
    private static bool CanIdentify(ProfiledTable table, int field)
    {
        (int rows, int filled, int numbers, int brief) = (Math.Min(table.Rows, RowsLookedAt), 0, 0, 0);
        for (int i = 0; i < rows; i++)
        {
            ReadOnlySpan<byte> value = EntityFolder.ValueOf(table.Folded.Texts[(int)((long)i * table.Rows / rows)], field);
            bool isNumber = 2 * FeatureReader.CountDigits(value) > value.Length;
            filled += value.IsEmpty ? 0 : 1;
            numbers += isNumber ? 1 : 0;
            brief += !value.IsEmpty && value.Count((byte)' ') < MostWords ? 1 : 0;
        }

        bool isTellingWords = 2 * brief > filled && table.Vocabulary.UsualValues[field] >= Telling;
        return 2 * filled >= rows && (2 * numbers > filled || isTellingWords);
    }
}
