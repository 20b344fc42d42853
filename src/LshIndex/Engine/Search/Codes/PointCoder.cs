using System.IO.Hashing;
using System.Runtime.InteropServices;
using LshIndex.Hashing;
using LshIndex.Spaces;

namespace LshIndex.Engine;

/// <summary>A point on a <see cref="CodeGrid"/>, and on a <see cref="FineGrid"/>.</summary>
internal readonly ref struct PointCode(ReadOnlySpan<short> scanned, ReadOnlySpan<byte> fine)
{
    public ReadOnlySpan<short> Scanned { get; } = scanned;

    public ReadOnlySpan<byte> Fine { get; } = fine;
}

/// <summary>Makes codes, and remembers the latest: adding an item unless it is a duplicate needs its code four times. One thread at a time.</summary>
internal sealed class PointCoder(IPointSketcher points)
{
    private const int MostRemembered = 1 << 19;

    private readonly float[] _point = new float[points.Dimensions], _place = new float[points.Dimensions];
    private readonly Dictionary<UInt128, int> _starts = [];
    private readonly Buffer<short> _codes = new();
    private ReductionFit? _fit;

    /// <summary>Valid until the next call. A delete, which has no content, gets a code that few queries come near.</summary>
    public PointCode Encode(ReductionFit fit, ReadOnlySpan<byte> content)
    {
        (CodeGrid grid, int length) = (fit.Grid, fit.Grid.Rows + (fit.Fine.Bytes / sizeof(short)));
        if (!ReferenceEquals(fit, _fit) || _codes.Count > MostRemembered)
        {
            _fit = fit;
            _starts.Clear();
            _codes.Clear();
        }

        UInt128 digest = XxHash128.HashToUInt128(content);
        if (!_starts.TryGetValue(digest, out int start))
        {
            start = _codes.Count;
            Span<short> code = _codes.Extend(length)[..grid.Rows];
            Span<byte> fine = MemoryMarshal.AsBytes(_codes.Span[(start + grid.Rows)..]);
            if (content.IsEmpty)
            {
                Array.Clear(_place);
                grid.Round(_place, 0, code);
                fine.Clear();
                code[0] ^= short.MinValue;
            }
            else
            {
                points.ReadPoint(content, _point);
                fit.Fine.Round(_point, fine);
                grid.Round(_place, grid.Reduction.Place(_point, _place), code);
            }

            _starts[digest] = start;
        }

        Span<short> both = _codes.Span.Slice(start, length);
        return new PointCode(both[..grid.Rows], MemoryMarshal.AsBytes(both[grid.Rows..]));
    }
}
