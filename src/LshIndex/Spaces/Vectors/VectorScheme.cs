using System.Runtime.InteropServices;
using LshIndex.Hashing;

namespace LshIndex.Spaces.Vectors;

/// <summary>What the spaces of float vectors share: the content is the vector's own bytes, and the hashes are random projections.</summary>
internal abstract class VectorScheme(SpaceSettings settings) : Scheme<float[]>(settings)
{
    /// <summary>The name under which the checksum of the weights is stored.</summary>
    protected const string MatrixChecksum = "matrix";

    public int Dimensions { get; } = (int)settings.Integer("dimensions", 1, Limits.Dimensions);

    public abstract VectorBanding Banding { get; }

    /// <summary>The greatest distance between signatures that a candidate may have.</summary>
    public abstract int Cutoff { get; }

    public sealed override int Bands => Banding.Bands;

    public sealed override int Rows => Banding.Rows;

    public sealed override bool CompressesContent => false;

    public sealed override float[] Decode(ReadOnlySpan<byte> content) => MemoryMarshal.Cast<byte, float>(content).ToArray();

    /// <summary>The <see cref="Cutoff"/> for a scan.</summary>
    public abstract int ScanCutoff(double threshold);

    /// <summary>The number of hashes to compute: those of the bands, at least <paramref name="least"/>, in whole blocks.</summary>
    protected int CountHashes(int least) => (Math.Max(least, Bands * Rows) + ProjectionKernel.Block - 1) / ProjectionKernel.Block * ProjectionKernel.Block;

    /// <summary>
    /// Records the checksum of a new index's weights. A stored index draws them again on first use, and refuses to go on
    /// with weights other than those that made its signatures.
    /// </summary>
    protected Lazy<ProjectionMatrix> CheckedMatrix(Func<ProjectionMatrix> draw)
    {
        ProjectionMatrix? drawn = null;
        ulong stored = Settings.Derive(MatrixChecksum, () => (drawn = draw()).Checksum);
        return new(() => (drawn ??= draw()).Checksum == stored
            ? drawn
            : throw new IndexVersionException("This runtime draws other projections from the seed than the one that built the index. Rebuild the index."));
    }
}
