namespace LshIndex;

/// <summary>A stored item that is close to a query.</summary>
/// <param name="Key">The stored item's key.</param>
/// <param name="Score">Its score against the query, in the space's unit.</param>
public readonly record struct Match(string Key, double Score);

/// <summary>Two stored items that match.</summary>
/// <param name="A">The key that comes first in ordinal order.</param>
/// <param name="B">The other key.</param>
/// <param name="Score">Their score, in the space's unit.</param>
public readonly record struct Pair(string A, string B, double Score);
