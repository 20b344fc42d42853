using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using LshIndex.Hashing;

namespace LshIndex.Spaces.Bags;

/// <summary>An element's hash and its weight, which is positive and finite.</summary>
internal readonly record struct WeightedElement(ulong Hash, double Weight);

/// <summary>
/// Ioffe's consistent weighted sampling: each row picks an element and a step of its weight, and two bags pick the same with
/// a probability equal to their weighted Jaccard similarity. Part of the file format. Not thread-safe.
/// </summary>
internal sealed class WeightedSampler
{
    // Far more than any rounding, so that the shortcut never skips a winner and the platform's Log and Exp cannot show in a signature.
    private const double ShortcutMargin = 1.000001;

    private readonly Row[] _rows;

    public WeightedSampler(ulong seed, int rows)
    {
        var random = new SeededRandom(seed);
        _rows = new Row[rows];
        foreach (ref Row row in _rows.AsSpan())
        {
            row.Salt = random.NextUInt64();
        }
    }

    /// <summary>Writes 16 bits a row for a bag that is not empty.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Sign(ReadOnlySpan<WeightedElement> elements, Span<byte> signature)
    {
        double heaviest = 0;
        foreach (WeightedElement element in elements)
        {
            heaviest = Math.Max(heaviest, element.Weight);
        }

        double logHeaviest = Math.Log(heaviest);
        Span<Row> rows = _rows;
        foreach (ref Row row in rows)
        {
            row.LogRank = row.Bar = double.PositiveInfinity;
        }

        foreach ((ulong hash, double weight) in elements)
        {
            double logWeight = PortableMath.Log(weight), share = weight / heaviest;
            foreach (ref Row row in rows)
            {
                // r = -ln(p) and c = -ln(q) are Gamma(2, 1). The rank is at least c * p / weight, and c is at least 1 - q,
                // which rules out most elements before any logarithm is taken.
                ulong state = hash ^ row.Salt;
                double p = ProductOfUniforms(Mixer.Mix(state)), q = ProductOfUniforms(Mixer.Mix(state + Mixer.Golden));
                if (!((1 - q) * p > row.Bar * share))
                {
                    Offer(ref row, state, p, q, logWeight, logHeaviest);
                }
            }
        }

        Span<ushort> output = MemoryMarshal.Cast<byte, ushort>(signature);
        for (int i = 0; i < rows.Length; i++)
        {
            output[i] = (ushort)(rows[i].Sample >> 48);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Offer(ref Row row, ulong state, double p, double q, double logWeight, double logHeaviest)
    {
        ulong third = Mixer.Mix(state + Mixer.Golden + Mixer.Golden);
        double r = -PortableMath.Log(p), offset = Uniform((uint)third);
        double step = Math.Floor((logWeight / r) + offset);
        double logRank = PortableMath.Log(-PortableMath.Log(q)) - (r * (step - offset + 1));
        if (logRank < row.LogRank)
        {
            (row.LogRank, row.Sample) = (logRank, Mixer.Combine(third, (ulong)(long)step));
            row.Bar = Math.Exp(logRank + logHeaviest) * ShortcutMargin;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double ProductOfUniforms(ulong bits) => Uniform((uint)bits) * Uniform((uint)(bits >> 32));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double Uniform(uint bits) => (bits + 0.5) / (1L << 32);

    private struct Row
    {
        public ulong Salt;

        // The winner so far: what it picks, the logarithm of its rank, and its rank times the heaviest weight.
        public ulong Sample;
        public double LogRank;
        public double Bar;
    }
}
