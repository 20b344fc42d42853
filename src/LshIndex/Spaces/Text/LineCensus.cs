using LshIndex.Hashing;

namespace LshIndex.Spaces.Text;

/// <summary>Counts in how many texts each line stands, as <see cref="Boilerplate"/> would recognise it.</summary>
internal static class LineCensus
{
    private const int LeastTexts = 3;
    private const double LeastShare = 0.01;

    public static List<SharedLine> Find(IEnumerable<string> texts, BoilerplateFilter filter)
    {
        Dictionary<ulong, (string? Line, int Texts, int Order)> counts = [];
        HashSet<ulong> seenTexts = [];
        OrderedDictionary<ulong, Range> lines = [];
        var bytes = new Buffer<byte>();
        foreach (string text in texts)
        {
            bytes.Clear();
            lines.Clear();
            Wtf8.Encode(text ?? throw new ArgumentException("A text is null.", nameof(texts)), bytes);
            ReadOnlySpan<byte> compared = filter.Strip(bytes.Span);
            foreach (Range line in compared.SplitAny("\n\r"u8))
            {
                if (filter.Digest(compared[line]) is ulong digest)
                {
                    lines.TryAdd(digest, line);
                }
            }

            // Copies share their lines because they are copies, and a text's only line is no form around it.
            if (!seenTexts.Add(lines.Keys.Aggregate(0UL, Mixer.Combine)) || lines.Count < 2)
            {
                continue;
            }

            foreach ((ulong digest, Range line) in lines)
            {
                (string? shown, int count, int order) = counts.GetValueOrDefault(digest, (null, 0, counts.Count));
                counts[digest] = (count + 1 == LeastTexts ? Wtf8.Decode(compared[line]).Trim() : shown, count + 1, order);
            }
        }

        return
        [
            .. from count in counts.Values
               where count.Texts >= Math.Max(LeastTexts, LeastShare * seenTexts.Count)
               orderby count.Texts descending, count.Order
               select new SharedLine(count.Line!, count.Texts),
        ];
    }
}
