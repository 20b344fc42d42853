using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using LshIndex.Hashing;

namespace LshIndex.Spaces.Vectors;

/// <summary>The signature holds 4 bits of each of the first projections. Bands are made of cells, which come from the content.</summary>
internal sealed class MetricSketcher(MetricScheme scheme) : VectorSketcher(scheme, scheme.Offsets.Length)
{
    private const int CellShift = MetricScheme.CellShift;

    private readonly int[] _rounded = new int[scheme.Dimensions];
    private readonly ulong[] _rowFactors = [.. Enumerable.Range(1, scheme.Rows).Select(row => Mixer.Mix((ulong)row))];

    public override bool IsManhattan => scheme.Metric == Metric.Manhattan;

    public override bool MayMatch(ReadOnlySpan<byte> signature) => Penalty(signature) <= Cutoff;

    public override double Score(ReadOnlySpan<byte> signature, ReadOnlySpan<byte> content) => ExactScore(content);

    public override double Estimate(ReadOnlySpan<byte> signature) => scheme.Metric.Estimate(Penalty(signature)) * scheme.Threshold;

    protected override void Project(Span<int> projections)
    {
        if (scheme.MatchesOnlyEqual)
        {
            Scramble(Vector, _rounded);
        }
        else
        {
            RoundToGrid(Vector, scheme.GridScale, _rounded);
        }

        scheme.Matrix.Project(_rounded, projections);
        TensorPrimitives.Add<int>(projections, scheme.Offsets, projections);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override void WriteSignature(ReadOnlySpan<int> projections)
    {
        // Makes one radius 2^28 units, so that the top four bits count radii.
        uint stretch = (uint)scheme.Width << (28 - CellShift);
        Span<byte> signature = SignatureBuffer.Reset(scheme.Metric.SignatureHashes / 2);
        for (int i = 0; i < signature.Length; i++)
        {
            signature[i] = (byte)((((uint)projections[2 * i] * stretch) >> 28) | (((uint)projections[(2 * i) + 1] * stretch) >> 28 << 4));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override ulong BandValue(int firstHash, int rows)
    {
        ReadOnlySpan<int> projections = Projections.Slice(firstHash, rows);
        ulong value = 0;
        for (int row = 0; row < projections.Length; row++)
        {
            value += Cell(projections[row]) * _rowFactors[row];
        }

        return value;
    }

    protected override void WriteMargins(ReadOnlySpan<int> projections, Span<uint> margins)
    {
        for (int row = 0; row < projections.Length; row++)
        {
            int fromBoundary = FromBoundary(projections[row]);
            margins[row] = (uint)(fromBoundary ^ (fromBoundary >> 31));
        }
    }

    protected override ulong ChangeOnCrossing(int row, int projection)
    {
        int side = (FromBoundary(projection) >> 31) | 1;
        return (Cell(projection - (side << CellShift)) - Cell(projection)) * _rowFactors[row];
    }

    protected override double Compare(ReadOnlySpan<float> held, ReadOnlySpan<float> stored) =>
        scheme.Metric == Metric.Euclidean ? VectorSums.Euclidean(held, stored) : VectorSums.Manhattan(held, stored);

    private static ulong Cell(int projection) => (uint)projection >> CellShift;

    // The place within the cell, with a cell as 2^32: positive just above a boundary, negative just below one.
    private static int FromBoundary(int projection) => projection << (32 - CellShift);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void RoundToGrid(ReadOnlySpan<float> vector, double scale, Span<int> rounded)
    {
        double period = (1L << 32) / scale;
        for (int i = 0; i < vector.Length; i++)
        {
            // A larger product would lose fractions of a step, whereas the remainder is always exact.
            double steps = vector[i] * scale;
            rounded[i] = ProjectionMatrix.Round(Math.Abs(steps) < 1L << 46 ? steps : vector[i] % period * scale);
        }
    }

    // Equal values, the two zeros included, give equal integers.
    private static void Scramble(ReadOnlySpan<float> vector, Span<int> rounded)
    {
        for (int i = 0; i < vector.Length; i++)
        {
            rounded[i] = vector[i] == 0 ? 0 : (int)Mixer.Mix(BitConverter.SingleToUInt32Bits(vector[i]));
        }
    }

    private int Penalty(ReadOnlySpan<byte> signature) => CodeDistance.NibblePenalty(Signature, signature, scheme.Metric.Penalties);
}
