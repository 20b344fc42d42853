using System.Numerics.Tensors;
using LshIndex.Hashing;

namespace LshIndex.Benchmarks.Corpora;

/// <summary>Unit vectors that lean one way, as embeddings do, so that by default unrelated pairs have a cosine of about 0.1 to 0.3.</summary>
internal sealed class VectorCorpus : Corpus<float[]>
{
    public const int Dimensions = 384;

    private readonly float[] _common = Noise(Draws.For(Purpose.Direction));

    /// <summary>The range of each vector's squared cosine with the common direction, which is about that of an unrelated pair.</summary>
    public (double Least, double Most) Lean { get; init; } = (0.14, 0.26);

    public override double Threshold => 0.95;

    public override float[] Original(int number)
    {
        SeededRandom random = Draws.For(Purpose.Original, number);
        return AtAngle(_common, Math.Sqrt(random.Between(Lean.Least, Lean.Most)), random);
    }

    public override float[] Copy(float[] original, int salt)
    {
        SeededRandom random = Draws.For(Purpose.Copy, salt);
        return AtAngle(original, random.Between(Threshold + 0.0001, 0.999), random);
    }

    public override double Score(float[] a, float[] b) => a.Zip(b, (x, y) => (double)x * y).Sum();

    private static float[] AtAngle(float[] axis, double cosine, SeededRandom random)
    {
        float[] vector = Noise(random);
        TensorPrimitives.MultiplyAdd(axis, -TensorPrimitives.Dot(axis, vector), vector, vector);
        TensorPrimitives.Multiply(vector, (float)Math.Sqrt(1 - (cosine * cosine)) / TensorPrimitives.Norm(vector), vector);
        TensorPrimitives.MultiplyAdd(axis, (float)cosine, vector, vector);
        return vector;
    }

    // Each coordinate is the sum of four uniform draws, which is close to Gaussian and much cheaper.
    private static float[] Noise(SeededRandom random)
    {
        var vector = new float[Dimensions];
        for (int i = 0; i < vector.Length; i++)
        {
            long bits = (long)random.NextUInt64();
            vector[i] = (short)bits + (short)(bits >> 16) + (short)(bits >> 32) + (short)(bits >> 48);
        }

        TensorPrimitives.Divide(vector, TensorPrimitives.Norm(vector), vector);
        return vector;
    }
}
