using System.IO.Hashing;
using System.Numerics;
using System.Runtime.InteropServices;
using LshIndex.Hashing;

namespace LshIndex.Spaces.Records;

/// <summary>One field's 16 bytes of a record's signature, all zero when it is missing. Part of the file format.</summary>
/// <param name="PairBits">A bit set for each letter pair.</param>
/// <param name="Pairs">The number of letter pairs; 1 for an exact field.</param>
/// <param name="CoreHash">The hash of <see cref="FoldedRecord.Core"/>.</param>
[StructLayout(LayoutKind.Sequential)]
internal readonly record struct FieldSummary(ulong PairBits, int Pairs, uint CoreHash)
{
    public const int Bytes = 16;

    public bool IsPresent => Pairs > 0;

    public static FieldSummary Of(FoldedRecord record, int field)
    {
        ulong bits = 0;
        foreach (ulong pair in record.Pairs(field))
        {
            bits |= 1UL << (int)(Mixer.Mix(pair) >> 58);
        }

        return record.Has(field) ? new(bits, Math.Max(1, record.Pairs(field).Length), (uint)XxHash3.HashToUInt64(record.Core(field))) : default;
    }

    /// <summary>A score that the field cannot exceed: each bit that only one side has stands for a pair that is not shared.</summary>
    public double BestScore(FieldSummary other, FieldKind kind)
    {
        if (CoreHash == other.CoreHash)
        {
            return 1;
        }

        int mostShared = Math.Min(Pairs - BitOperations.PopCount(PairBits & ~other.PairBits), other.Pairs - BitOperations.PopCount(other.PairBits & ~PairBits));
        double dice = 2.0 * mostShared / (Pairs + other.Pairs);
        return kind == FieldKind.Text ? dice : kind == FieldKind.Digits ? Math.Min(FoldedRecord.OtherNumberScore, dice) : 0;
    }
}
