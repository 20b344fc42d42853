using System.IO.Hashing;
using LshIndex.Hashing;
using LshIndex.Spaces;

namespace LshIndex.Engine;

/// <summary>Makes codes, and remembers the latest: adding an item unless it is a duplicate needs its code four times. One thread at a time.</summary>
internal sealed class PointCoder(IPointSketcher points)
{
    private const int MostRemembered = 1 << 18;

    private readonly float[] _point = new float[points.Dimensions];
    private readonly Dictionary<UInt128, int> _starts = [];
    private readonly Buffer<float> _codes = new();
    private Reduction? _reduction;

    /// <summary>The offset, then the code. A delete, which has no content, lies infinitely far away. Valid until the next call.</summary>
    public ReadOnlySpan<float> Encode(Reduction reduction, ReadOnlySpan<byte> content)
    {
        if (reduction != _reduction || _codes.Count > MostRemembered)
        {
            _reduction = reduction;
            _starts.Clear();
            _codes.Clear();
        }

        UInt128 digest = XxHash128.HashToUInt128(content);
        if (!_starts.TryGetValue(digest, out int start))
        {
            start = _codes.Count;
            Span<float> code = _codes.Extend(reduction.Width + 1);
            code.Clear();
            code[0] = float.PositiveInfinity;
            if (!content.IsEmpty)
            {
                points.ReadPoint(content, _point);
                code[0] = reduction.Encode(_point, code[1..]);
            }

            _starts[digest] = start;
        }

        return _codes.Span.Slice(start, reduction.Width + 1);
    }
}
