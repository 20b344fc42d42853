namespace LshIndex.Theory;

/// <summary>Describes a (d1, d2, p1, p2)-sensitive family of hashes.</summary>
/// <param name="D1">The distance within which points are near.</param>
/// <param name="D2">The distance beyond which points are far.</param>
/// <param name="P1">The least probability that near points collide.</param>
/// <param name="P2">The greatest probability that far points collide.</param>
public readonly record struct Sensitivity(double D1, double D2, double P1, double P2);
