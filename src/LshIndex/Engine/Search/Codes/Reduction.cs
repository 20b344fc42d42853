using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;

namespace LshIndex.Engine;

/// <summary>
/// Gives points shorter places, which lie no farther apart than the points do, whatever the points. It is fitted to a sample,
/// which decides only how many distant pairs the places rule out. Immutable.
/// </summary>
/// <param name="centre">Taken from each point.</param>
/// <param name="reach">The unit of a place. A point farther than this from the centre is drawn in, which brings no two apart.</param>
/// <param name="coordinates">The coordinates that make the place, if it has no directions.</param>
/// <param name="directions">Orthonormal or zero: the place is the point's along each.</param>
internal sealed class Reduction(float[] centre, double reach, int[] coordinates, float[][] directions)
{
    private const double Rounding = 1.0 / (1 << 23);

    public int Width { get; } = coordinates.Length + directions.Length;

    public double Reach => reach;

    /// <summary>The most that <see cref="Place"/> returns.</summary>
    public double LargestError { get; } =
        Rounding * (directions.Length == 0 ? coordinates.Length : 2 * (Math.Sqrt(directions.Length) + 1) * (centre.Length + 16));

    /// <summary>The same with only the first so many numbers of each place.</summary>
    public Reduction Truncate(int width) => new(
        centre, reach, coordinates[..Math.Min(width, coordinates.Length)], directions[..Math.Min(width, directions.Length)]);

    /// <summary>Writes a point's place, and returns how far rounding can have moved it. The point is overwritten.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Place(Span<float> point, Span<float> place)
    {
        double scale = 1 / reach;
        for (int i = 0; i < coordinates.Length; i++)
        {
            place[i] = Centred(point[coordinates[i]], centre[coordinates[i]], scale);
        }

        if (directions.Length == 0)
        {
            return LargestError;
        }

        double length = Centre(point, scale);
        for (int i = 0; i < directions.Length; i++)
        {
            place[i] = (float)(TensorPrimitives.Dot(point, directions[i]) / Math.Max(length, 1));
        }

        // The least length covers what underflows.
        return LargestError * Math.Clamp(length, 1e-6, 1);
    }

    /// <summary>Moves and scales a whole point, and returns its length.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double Centre(Span<float> point, double scale)
    {
        (int i, Vector<double> sums) = (0, Vector<double>.Zero);
        for (; i <= point.Length - Vector<float>.Count; i += Vector<float>.Count)
        {
            Vector<float> values = new(point[i..]), middles = new(centre, i);
            Vector<double> low = Centred(Vector.WidenLower(values) - Vector.WidenLower(middles), scale);
            Vector<double> high = Centred(Vector.WidenUpper(values) - Vector.WidenUpper(middles), scale);
            Vector.Narrow(low, high).CopyTo(point[i..]);
            sums += (low * low) + (high * high);
        }

        double squares = Vector.Sum(sums);
        for (; i < point.Length; i++)
        {
            point[i] = Centred(point[i], centre[i], scale);
            squares += (double)point[i] * point[i];
        }

        return Math.Sqrt(squares);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<double> Centred(Vector<double> differences, double scale) =>
        Vector.ClampNative(differences * scale, -Vector<double>.One, Vector<double>.One);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static float Centred(double value, double middle, double scale) =>
        (float)double.ClampNative((value - middle) * scale, -1, 1);
}
