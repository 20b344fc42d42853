using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using LshIndex.Hashing;

namespace LshIndex.Spaces.Vectors;

/// <summary>The signature is a bit for each hyperplane, set where the projection is negative. Bands are runs of its bits.</summary>
internal sealed class CosineSketcher(CosineScheme scheme) : VectorSketcher(scheme, scheme.Hashes)
{
    private readonly int[] _rounded = new int[scheme.InputWords];

    public override bool MayMatch(ReadOnlySpan<byte> signature) => CodeDistance.DifferingBits(Signature, signature) <= Cutoff;

    public override double Score(ReadOnlySpan<byte> signature, ReadOnlySpan<byte> content) => content.IsEmpty || Content.IsEmpty ? Estimate(signature) : ExactScore(content);

    public override double Estimate(ReadOnlySpan<byte> signature) => Tidy(double.CosPi((double)CodeDistance.DifferingBits(Signature, signature) / scheme.Hashes));

    /// <summary>The vector at unit length.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void ReadPoint(ReadOnlySpan<byte> content, Span<float> point)
    {
        ReadOnlySpan<float> vector = MemoryMarshal.Cast<byte, float>(content);
        double scale = 1 / Length(vector);
        int i = 0;
        for (; i <= vector.Length - Vector128<float>.Count; i += Vector128<float>.Count)
        {
            (Vector128<double> low, Vector128<double> high) = Vector128.Widen(Vector128.Create(vector[i..]));
            Vector128.Narrow(low * scale, high * scale).CopyTo(point[i..]);
        }

        for (; i < vector.Length; i++)
        {
            point[i] = (float)(vector[i] * scale);
        }
    }

    // The chord, with room for the rounding of a score and of the points.
    public override double RadiusOf(double threshold) => threshold > -1 ? Math.Sqrt(2 - (2 * threshold) + 1e-11) + 1e-6 : double.PositiveInfinity;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override void Project(Span<int> projections)
    {
        ReadOnlySpan<float> vector = Vector;
        double length = Length(vector);
        if (length == 0)
        {
            throw new InvalidItemException("is a zero vector, which has no direction to take a cosine of");
        }

        double scale = CosineScheme.RoundedLength / length;
        Span<short> rounded = MemoryMarshal.Cast<int, short>(_rounded.AsSpan())[..vector.Length];
        int i = 0;
        for (; i <= vector.Length - Vector128<short>.Count; i += Vector128<short>.Count)
        {
            Vector128.Narrow(RoundFour(vector[i..], scale), RoundFour(vector[(i + 4)..], scale)).CopyTo(rounded[i..]);
        }

        for (; i < vector.Length; i++)
        {
            rounded[i] = (short)ProjectionMatrix.Round(vector[i] * scale);
        }

        scheme.Matrix.Project(_rounded, projections);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override void WriteSignature(ReadOnlySpan<int> projections)
    {
        ReadOnlySpan<Vector256<int>> eights = MemoryMarshal.Cast<int, Vector256<int>>(projections);
        Span<byte> signature = SignatureBuffer.Reset(eights.Length);
        for (int i = 0; i < eights.Length; i++)
        {
            signature[i] = (byte)eights[i].ExtractMostSignificantBits();
        }
    }

    protected override ulong BandValue(int firstHash, int rows)
    {
        ReadOnlySpan<ulong> words = MemoryMarshal.Cast<byte, ulong>(Signature);
        ulong value = Bits(words, firstHash, Math.Min(rows, 64));
        for (int done = 64; done < rows; done += 64)
        {
            value = Mixer.Mix(value) + Bits(words, firstHash + done, Math.Min(rows - done, 64));
        }

        return value;
    }

    protected override void WriteMargins(ReadOnlySpan<int> projections, Span<uint> margins)
    {
        for (int row = 0; row < projections.Length; row++)
        {
            margins[row] = (uint)(projections[row] ^ (projections[row] >> 31));
        }
    }

    protected override ulong ChangeOnCrossing(int row, int projection) => (ulong)((long)((projection >> 31) | 1) << row);

    protected override double Compare(ReadOnlySpan<float> held, ReadOnlySpan<float> stored) => Tidy(VectorSums.Cosine(held, stored));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector128<int> RoundFour(ReadOnlySpan<float> values, double scale)
    {
        (Vector128<double> low, Vector128<double> high) = Vector128.Widen(Vector128.Create(values));
        return ProjectionMatrix.Round(low * scale, high * scale);
    }

    // Twelve decimals drop the noise of the arithmetic, so that vectors of one direction score exactly 1.
    private static double Tidy(double cosine) => (Math.Round(cosine * 1e12) / 1e12) + 0.0;

    private static ulong Bits(ReadOnlySpan<ulong> words, int start, int count)
    {
        (int word, int shift) = (start >> 6, start & 63);
        ulong bits = (words[word] >> shift) | (shift + count > 64 ? words[word + 1] << (64 - shift) : 0);
        return bits & (ulong.MaxValue >> (64 - count));
    }

    // The order of the additions is part of the format, which rules out TensorPrimitives: its order follows the vector width.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static double Length(ReadOnlySpan<float> vector)
    {
        Vector128<double> low = Vector128<double>.Zero, high = Vector128<double>.Zero;
        foreach (Vector128<float> four in MemoryMarshal.Cast<float, Vector128<float>>(vector))
        {
            (Vector128<double> first, Vector128<double> second) = Vector128.Widen(four);
            low += first * first;
            high += second * second;
        }

        double sum = low[0] + low[1] + high[0] + high[1];
        foreach (double value in vector[(vector.Length & ~3)..])
        {
            sum += value * value;
        }

        return Math.Sqrt(sum);
    }
}
