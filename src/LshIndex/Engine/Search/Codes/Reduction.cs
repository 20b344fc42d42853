using System.Numerics.Tensors;
using System.Runtime.CompilerServices;

namespace LshIndex.Engine;

/// <summary>
/// Turns points into shorter codes that lie no farther apart than the points do, whatever the points. It is fitted to a sample,
/// which decides only how many distant pairs the codes rule out. Immutable.
/// </summary>
/// <param name="centre">Taken from each point.</param>
/// <param name="scale">A power of two that then brings it to about unit length.</param>
/// <param name="isManhattan">Whether the distance is the sum of the differences.</param>
/// <param name="coordinates">The coordinates that make the code, if it has no directions.</param>
/// <param name="directions">Orthonormal or zero: the code is the point's place along each.</param>
internal sealed class Reduction(float[] centre, float scale, bool isManhattan, int[] coordinates, float[][] directions)
{
    private const double Rounding = 1.0 / (1 << 24);

    // A longer point could overflow a sum, so it is never ruled out. The least limit covers what underflows.
    private const float LargestNorm = 1e30f, LeastLimit = 1e-30f;

    public int Width { get; } = coordinates.Length + directions.Length;

    public bool IsManhattan => isManhattan;

    // The worst that rounding does to a comparison, as a share of the limit and of both points' norms.
    private float Tolerance => (float)(((3 * Math.Sqrt(directions.Length) * centre.Length) + (4 * (Width + 16))) * Rounding);

    /// <summary>The same with only the first so many numbers of each code.</summary>
    public Reduction Truncate(int width) => new(centre, scale, isManhattan, [.. coordinates.Take(width)], [.. directions.Take(width)]);

    /// <summary>What the sum over two codes is compared with: the radius in their units, squared if it is Euclidean.</summary>
    public float LimitOf(double radius) => (float)((isManhattan ? radius * scale : Math.Pow(radius * scale, 2)) * (1 + Tolerance)) + LeastLimit;

    /// <summary>Writes a point's code, and returns its offset: what it adds to any sum by itself. The point is overwritten.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public float Encode(Span<float> point, Span<float> code)
    {
        TensorPrimitives.Subtract(point, centre, point);
        TensorPrimitives.Multiply(point, scale, point);
        for (int i = 0; i < coordinates.Length; i++)
        {
            code[i] = point[coordinates[i]];
        }

        for (int i = 0; i < directions.Length; i++)
        {
            code[i] = TensorPrimitives.Dot(point, directions[i]);
        }

        float norm = isManhattan ? TensorPrimitives.SumOfMagnitudes(point) : TensorPrimitives.Dot(point, point);
        return norm < LargestNorm ? (isManhattan ? 0 : TensorPrimitives.Dot(code, code)) - (Tolerance * norm) : float.NaN;
    }
}
