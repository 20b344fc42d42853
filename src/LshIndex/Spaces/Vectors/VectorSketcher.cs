using System.Numerics.Tensors;
using System.Runtime.InteropServices;
using LshIndex.Hashing;
using LshIndex.Theory;

namespace LshIndex.Spaces.Vectors;

/// <summary>Checks and holds a vector, projects it on demand, and turns its bands into keys.</summary>
internal abstract class VectorSketcher(VectorScheme scheme, int hashes) : Sketcher<float[]>, IPointSketcher
{
    private readonly VectorBanding _banding = scheme.Banding;
    private readonly int[] _projections = new int[hashes];
    private (double Threshold, int Cutoff) _lastScan = (double.NaN, 0);
    private bool _isProjected;

    public int Dimensions => scheme.Dimensions;

    public virtual bool IsManhattan => false;

    /// <summary>The signature check that <see cref="Aim"/> chose.</summary>
    protected int Cutoff { get; private set; }

    protected ReadOnlySpan<float> Vector => MemoryMarshal.Cast<byte, float>(Content);

    /// <summary>One for each hash. Needs the content.</summary>
    protected ReadOnlySpan<int> Projections
    {
        get
        {
            if (!_isProjected)
            {
                Project(_projections);
                _isProjected = true;
            }

            return _projections;
        }
    }

    public sealed override void Sketch(float[] item)
    {
        if (item.Length != scheme.Dimensions)
        {
            throw new InvalidItemException($"has {item.Length} dimensions, but the index has {scheme.Dimensions}");
        }

        Load([], MemoryMarshal.AsBytes(item.AsSpan()));
        if (!TensorPrimitives.IsFiniteAll(Vector))
        {
            int index = Array.FindIndex(Vector.ToArray(), value => !float.IsFinite(value));
            throw new InvalidItemException($"has {(float.IsNaN(Vector[index]) ? "NaN" : "an infinity")} at index {index}, but every value must be finite");
        }

        WriteSignature(Projections);
    }

    public sealed override void AddBucketKeys(Buffer<BucketKey> keys)
    {
        Span<BucketKey> added = keys.Extend(_banding.Bands);
        for (int band = 0; band < added.Length; band++)
        {
            added[band] = Key(band, BandValue(band * _banding.Rows, _banding.Rows));
        }
    }

    public sealed override void AddProbeKeys(Buffer<BucketKey> keys)
    {
        (int rows, int flips) = (_banding.Rows, _banding.Flips);
        if (flips == 0)
        {
            AddBucketKeys(keys);
            return;
        }

        const uint RowBits = ProbePlan.MostRows - 1;
        Span<uint> margins = stackalloc uint[rows];
        Span<ulong> values = stackalloc ulong[1 << flips];
        for (int band = 0; band < _banding.Bands; band++)
        {
            // With the row in its low bits, the least margin says whose it is.
            ReadOnlySpan<int> projections = Projections.Slice(band * rows, rows);
            WriteMargins(projections, margins);
            for (int row = 0; row < margins.Length; row++)
            {
                margins[row] = (margins[row] & ~RowBits) | (uint)row;
            }

            values[0] = BandValue(band * rows, rows);
            for (int count = 1; count < values.Length; count *= 2)
            {
                int row = (int)(TensorPrimitives.Min<uint>(margins) & RowBits);
                margins[row] = uint.MaxValue;
                ulong change = ChangeOnCrossing(row, projections[row]);
                for (int i = 0; i < count; i++)
                {
                    values[count + i] = values[i] + change;
                }
            }

            Span<BucketKey> added = keys.Extend(values.Length);
            for (int i = 0; i < values.Length; i++)
            {
                added[i] = Key(band, values[i]);
            }
        }
    }

    public sealed override void Aim(double threshold, bool scanning)
    {
        if (scanning && threshold != _lastScan.Threshold)
        {
            _lastScan = (threshold, scheme.ScanCutoff(threshold));
        }

        Cutoff = scanning ? _lastScan.Cutoff : scheme.Cutoff;
    }

    public virtual void ReadPoint(ReadOnlySpan<byte> content, Span<float> point) => MemoryMarshal.Cast<byte, float>(content).CopyTo(point);

    public virtual double RadiusOf(double threshold) => threshold;

    protected double ExactScore(ReadOnlySpan<byte> content) => Compare(Vector, MemoryMarshal.Cast<byte, float>(content));

    protected sealed override void OnLoaded() => _isProjected = false;

    protected abstract void Project(Span<int> projections);

    protected abstract void WriteSignature(ReadOnlySpan<int> projections);

    /// <summary>One number for the hashes of a band.</summary>
    protected abstract ulong BandValue(int firstHash, int rows);

    /// <summary>How far each projection lies from its nearest boundary.</summary>
    protected abstract void WriteMargins(ReadOnlySpan<int> projections, Span<uint> margins);

    /// <summary>What is added to a <see cref="BandValue"/> when this row's projection crosses its nearest boundary.</summary>
    protected abstract ulong ChangeOnCrossing(int row, int projection);

    /// <summary>The score of two vectors, the same on every processor.</summary>
    protected abstract double Compare(ReadOnlySpan<float> held, ReadOnlySpan<float> stored);

    private static BucketKey Key(int band, ulong value) => BucketKey.Of(band, Mixer.Combine((ulong)band, value));
}
