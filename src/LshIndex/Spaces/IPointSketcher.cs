namespace LshIndex.Spaces;

/// <summary>A sketcher whose items are points, which match only within some distance of each other.</summary>
internal interface IPointSketcher
{
    int Dimensions { get; }

    /// <summary>Whether the distance is the sum of the differences. Otherwise it is Euclidean.</summary>
    bool IsManhattan { get; }

    void ReadPoint(ReadOnlySpan<byte> content, Span<float> point);

    /// <summary>No points farther apart than this meet the threshold.</summary>
    double RadiusOf(double threshold);
}
