namespace LshIndex.Hashing;

/// <summary>SplitMix64. Unlike <see cref="Random"/>, its sequence is the same on every runtime, and is part of the file format.</summary>
internal sealed class SeededRandom(ulong seed)
{
    private ulong _state = Mixer.Mix(seed);

    public ulong NextUInt64() => Mixer.Mix(_state += Mixer.Golden);

    /// <summary>Uniform, above 0 and below 1.</summary>
    public double NextDouble() => ((NextUInt64() >> 12) + 0.5) / (1L << 52);
}
