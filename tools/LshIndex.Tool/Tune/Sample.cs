using System.Collections;
using System.Globalization;
using System.Text;
using LshIndex.Tool.Input;
using LshIndex.Tool.Items;
using LshIndex.Tool.Output;

namespace LshIndex.Tool.Tune;

/// <summary>
/// The first items of an input, held in memory. A run of neighbours keeps the duplicates that lie close together, where
/// a random choice of one item in n would keep one pair in n².
/// </summary>
/// <param name="Records">At least one. Each key is the record's position, padded to the length of its own key.</param>
/// <param name="IsWholeInput">False if the input has more.</param>
internal sealed record Sample(IReadOnlyList<InputRecord> Records, bool IsWholeInput)
{
    public const int UsualItems = 20_000;

    private const long UsualBytes = 128 << 20;
    private const int BytesAnElement = 32;

    /// <summary>Reads <paramref name="mostItems"/>, or by default as many of <see cref="UsualItems"/> as fit a bound on memory.</summary>
    public static Sample Read(Intake intake, ItemSpace space, int? mostItems, CancellationToken cancellation)
    {
        using ProgressBar progress = intake.ShowProgress("Reading");
        List<InputRecord> records = [];
        long bytes = 0;
        foreach (InputRecord record in intake.Read(space))
        {
            cancellation.ThrowIfCancellationRequested();
            if (records.Count == (mostItems ?? UsualItems) || (mostItems is null && bytes >= UsualBytes))
            {
                return new Sample(records, IsWholeInput: false);
            }

            string position = records.Count.ToString(CultureInfo.InvariantCulture);
            records.Add(record with { Key = position.PadLeft(Encoding.UTF8.GetByteCount(record.Key), '0') });
            bytes += RoughBytes(record.Item);
        }

        return records.Count > 0 ? new Sample(records, IsWholeInput: true) : throw new ToolException("The input holds no items.");
    }

    public static int PositionOf(string key) => int.Parse(key, CultureInfo.InvariantCulture);

    /// <summary>Every position once, in an order that is random but the same on each run.</summary>
    public int[] ShuffledPositions()
    {
        int[] positions = [.. Enumerable.Range(0, Records.Count)];
        new Random(1).Shuffle(positions);
        return positions;
    }

    private static long RoughBytes(object item) => item switch
    {
        string text => (long)text.Length * sizeof(char),
        float[] or byte[] => Buffer.ByteLength((Array)item),
        IReadOnlyDictionary<string, string?> record => record.Values.Sum(value => BytesAnElement + RoughBytes(value ?? "")),
        _ => (long)((ICollection)item).Count * BytesAnElement,
    };
}
