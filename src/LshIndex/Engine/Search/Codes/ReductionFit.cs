using System.Numerics.Tensors;
using System.Runtime.CompilerServices;

namespace LshIndex.Engine;

/// <summary>The <see cref="Reduction"/> that makes scanning cheapest for points like those of a sample, at one radius.</summary>
/// <param name="Reduction">The choice.</param>
/// <param name="Radius">It suits this radius and smaller ones.</param>
/// <param name="Passing">The share of pairs that its codes do not rule out.</param>
internal sealed record ReductionFit(Reduction Reduction, double Radius, double Passing)
{
    public const int LeastSample = 256, LargestSample = 1024;

    private const int WidthStep = 8, MostDirections = 160, Iterations = 2;

    /// <summary>Tries the coordinates that vary most, and the principal directions. Each is judged on points that it was not fitted to.</summary>
    public static ReductionFit Choose(float[][] sample, double radius, bool isManhattan, CancellationToken cancellation)
    {
        int dimensions = sample[0].Length;
        (float[] centre, double[] spreads) = Moments(sample);
        float scale = float.ScaleB(1, -Math.Clamp(Math.ILogB(Math.Sqrt(spreads.Sum())), -120, 120));
        int[] coordinates = [.. Enumerable.Range(0, dimensions)];
        Array.Sort(Array.ConvertAll(spreads, spread => -spread), coordinates);
        float[][] trial = [.. sample.Where((_, i) => i % 4 == 0)];
        ReductionFit best = BestWidth(new Reduction(centre, scale, isManhattan, coordinates, []), trial, radius);
        int count = Math.Min(Math.Min(best.Reduction.Width, dimensions) / 2, MostDirections);
        if (isManhattan || count < WidthStep)
        {
            return best;
        }

        float[][] centred = Encode(new Reduction(centre, scale, false, [.. Enumerable.Range(0, dimensions)], []), sample.Where((_, i) => i % 4 != 0));
        ReductionFit other = BestWidth(new Reduction(centre, scale, false, [], PrincipalDirections(centred, count, cancellation)), trial, radius);
        return other.CostAPair(dimensions, int.MaxValue) < best.CostAPair(dimensions, int.MaxValue) ? other : best;
    }

    /// <summary>Rough nanoseconds, when so many queries share the reading of the codes.</summary>
    public double CostAPair(int dimensions, int queries) => CostAPair(Reduction.Width, Passing, dimensions, queries);

    /// <inheritdoc cref="CostAPair(int, int)"/>
    public static double CostAPair(int width, double passing, int dimensions, int queries) =>
        ((width + 8) * (0.025 + (0.4 / queries))) + (passing * (ScanPlanner.CheckCost + ScanPlanner.ScoringCost(dimensions)));

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static (float[] Centre, double[] Spreads) Moments(float[][] sample)
    {
        double[] means = new double[sample[0].Length], spreads = new double[means.Length];
        for (int seen = 0; seen < sample.Length; seen++)
        {
            for (int i = 0; i < means.Length; i++)
            {
                double step = sample[seen][i] - means[i];
                means[i] += step / (seen + 1);
                spreads[i] += step * (sample[seen][i] - means[i]) / sample.Length;
            }
        }

        return (Array.ConvertAll(means, mean => (float)mean), spreads);
    }

    private static float[][] Encode(Reduction reduction, IEnumerable<float[]> points) =>
    [
        .. points.Select(point =>
        {
            var code = new float[reduction.Width];
            reduction.Encode([.. point], code);
            return code;
        }),
    ];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static ReductionFit BestWidth(Reduction widest, float[][] trial, double radius)
    {
        float[][] codes = Encode(widest, trial);
        float limit = widest.LimitOf(radius);
        var passing = new int[(widest.Width + WidthStep - 1) / WidthStep];
        for (int a = 0; a < codes.Length; a++)
        {
            for (int b = 0; b < a; b++)
            {
                CountPassing(codes[a], codes[b], limit, widest.IsManhattan, passing);
            }
        }

        double pairs = Math.Max(codes.Length * (codes.Length - 1) / 2, 1);
        int best = Enumerable.Range(0, passing.Length).MinBy(step => CostAPair((step + 1) * WidthStep, passing[step] / pairs, trial[0].Length, int.MaxValue));
        return new ReductionFit(widest.Truncate((best + 1) * WidthStep), radius, passing[best] / pairs);
    }

    /// <summary>Counts a pair at each width that fails to rule it out.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void CountPassing(float[] a, float[] b, float limit, bool isManhattan, int[] passing)
    {
        float sum = 0;
        for (int step = 0, i = 0; step < passing.Length; passing[step++]++)
        {
            for (int end = Math.Min(i + WidthStep, a.Length); i < end; i++)
            {
                sum += isManhattan ? Math.Abs(a[i] - b[i]) : (a[i] - b[i]) * (a[i] - b[i]);
            }

            if (sum > limit)
            {
                return;
            }
        }
    }

    /// <summary>By subspace iteration from some of the points, which leaves the directions roughly in order of their spread.</summary>
    private static float[][] PrincipalDirections(float[][] points, int count, CancellationToken cancellation)
    {
        float[][] directions = [.. points.Take(count)];
        for (int iteration = 0; iteration < Iterations; iteration++)
        {
            for (int i = 0; i < directions.Length; i++)
            {
                cancellation.ThrowIfCancellationRequested();
                var pulled = new float[points[0].Length];
                foreach (float[] point in points)
                {
                    TensorPrimitives.MultiplyAdd(point, TensorPrimitives.Dot(point, directions[i]), pulled, pulled);
                }

                // If the second pass takes away much, the first left only rounding errors.
                if (!(Orthonormalize(pulled, directions.AsSpan(0, i)) > 1e-15f && Orthonormalize(pulled, directions.AsSpan(0, i)) is > 0.9f and < 1.1f))
                {
                    Array.Clear(pulled);
                }

                directions[i] = pulled;
            }
        }

        return directions;
    }

    /// <summary>Returns the length that the vector had left before it was scaled to 1.</summary>
    private static float Orthonormalize(float[] vector, ReadOnlySpan<float[]> earlier)
    {
        foreach (float[] direction in earlier)
        {
            TensorPrimitives.MultiplyAdd(direction, -TensorPrimitives.Dot(vector, direction), vector, vector);
        }

        float length = MathF.Sqrt(TensorPrimitives.Dot(vector, vector));
        TensorPrimitives.Multiply(vector, 1 / length, vector);
        return length;
    }
}
