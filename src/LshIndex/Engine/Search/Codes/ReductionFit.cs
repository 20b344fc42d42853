using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using LshIndex.Hashing;

namespace LshIndex.Engine;

/// <summary>The codes that make scanning cheapest for points like those of a sample, at one radius.</summary>
/// <param name="Grid">Makes the codes that are scanned.</param>
/// <param name="Fine">Makes those that check what passes.</param>
/// <param name="Radius">It suits this radius and smaller ones.</param>
/// <param name="Passing">The share of pairs that the scan does not rule out.</param>
internal sealed record ReductionFit(CodeGrid Grid, FineGrid Fine, double Radius, double Passing)
{
    public const int LeastSample = 256, LargestSample = 1024;

    private const int LeastWidth = 8, MostDirections = 160, Iterations = 2;

    // With more steps in a reach, the rounding of floats would outweigh that of the grid.
    private const int MostSteps = 8192;

    /// <summary>Tries the coordinates that vary most, and the principal directions. Each is judged on points that it was not fitted to.</summary>
    public static ReductionFit Choose(float[][] sample, double radius, bool isManhattan, CancellationToken cancellation)
    {
        int dimensions = sample[0].Length;
        (float[] centre, double[] spreads) = Moments(sample);
        double reach = Math.Max(4 * Math.Sqrt(spreads.Sum()), float.Epsilon);
        int[] inOrder = [.. Enumerable.Range(0, dimensions)], coordinates = [.. inOrder];
        Array.Sort(coordinates, (a, b) => spreads[b].CompareTo(spreads[a]));
        float[][] trial = [.. sample.Where((_, i) => i % 4 == 0)];
        var fine = FineGrid.Choose(centre, trial, radius, isManhattan);
        ReductionFit best = BestGrid(new Reduction(centre, reach, coordinates, []), fine, trial, radius, isManhattan, cancellation);
        int count = Math.Min(best.Grid.Reduction.Width / 2, MostDirections);
        if (isManhattan || count < LeastWidth)
        {
            return best;
        }

        float[][] centred = Places(new Reduction(centre, reach, inOrder, []), [.. sample.Where((_, i) => i % 4 != 0)]).Places;
        var principal = new Reduction(centre, reach, [], PrincipalDirections(centred, count, cancellation));
        ReductionFit other = BestGrid(principal, fine, trial, radius, isManhattan, cancellation);
        return other.CostAPair(dimensions, int.MaxValue) < best.CostAPair(dimensions, int.MaxValue) ? other : best;
    }

    /// <summary>Rough nanoseconds, when so many queries share the reading of the codes.</summary>
    public double CostAPair(int dimensions, int queries) => CostAPair(Grid.Reduction.Width, Passing, dimensions, queries);

    /// <inheritdoc cref="CostAPair(int, int)"/>
    public static double CostAPair(int width, double passing, int dimensions, int queries) =>
        ((width + 8) * (0.01 + (0.1 / queries))) + (passing * (60 + (0.2 * dimensions)));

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

    private static (float[][] Places, double[] Errors) Places(Reduction reduction, float[][] points)
    {
        (var places, var errors) = (new float[points.Length][], new double[points.Length]);
        for (int i = 0; i < points.Length; i++)
        {
            errors[i] = reduction.Place([.. points[i]], places[i] = new float[reduction.Width]);
        }

        return (places, errors);
    }

    /// <summary>Tries ever longer codes, each on a few grids, until their length alone costs more than the best so far.</summary>
    private static ReductionFit BestGrid(
        Reduction widest, FineGrid fine, float[][] trial, double radius, bool isManhattan, CancellationToken cancellation)
    {
        (float[][] places, double[] errors) = Places(widest, trial);
        (int dimensions, var pairs, double leastCost) = (trial[0].Length, new Buffer<long>(), double.PositiveInfinity);
        ReductionFit? best = null;
        for (int width = 0; width < widest.Width && CostAPair(width, 0, dimensions, int.MaxValue) < leastCost;)
        {
            width = Math.Min(Math.Max(width + (width / 12 * 2) + 4, LeastWidth), widest.Width);

            // On a finer grid, most pairs that are folded or wrap round would seem within the radius.
            double finest = isManhattan ? Math.Min(32.0 * width, 30_000) : Math.Min(56 * Math.Sqrt(width), 300);
            double steps = Math.Min(finest * widest.Reach / radius, MostSteps);
            for (int coarser = 0; coarser < 5; coarser++, steps *= 0.7)
            {
                cancellation.ThrowIfCancellationRequested();
                var grid = new CodeGrid(widest.Truncate(width), steps, radius, isManhattan);
                var fit = new ReductionFit(grid, fine, radius, SharePassing(grid, places, errors, grid.LimitOf(radius), pairs));
                if (fit.CostAPair(dimensions, int.MaxValue) is var cost && cost < leastCost)
                {
                    (best, leastCost) = (fit, cost);
                }
            }
        }

        return best!;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static double SharePassing(CodeGrid grid, float[][] places, double[] errors, short limit, Buffer<long> pairs)
    {
        const int Block = DistanceKernel.Block;
        (var code, var block, var tiles) = (new short[grid.Rows], new short[grid.Rows * Block], new int[grid.Rows * places.Length]);
        (int count, int passing) = (places.Length / DistanceKernel.Tile * DistanceKernel.Tile, 0);
        for (int first = 0; first < count; first += Block)
        {
            int end = Math.Min(first + Block, count);
            for (int i = first; i < end; i++)
            {
                grid.Round(places[i], errors[i], code);
                grid.WriteQuery(code, i, tiles);
                CodeGrid.WriteStored(code, i - first, block);
            }

            pairs.Clear();
            DistanceKernel.Compare(block, first, tiles.AsSpan(0, end * grid.Rows), limit, grid.IsManhattan, DistanceKernel.BestWidth, pairs);
            foreach (long pair in pairs.Span)
            {
                passing += (pair >> 32 < (int)pair) & ((int)pair < end) ? 1 : 0;
            }
        }

        return passing / Math.Max(count * (count - 1) / 2.0, 1);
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
