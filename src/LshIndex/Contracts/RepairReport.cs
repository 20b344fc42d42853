namespace LshIndex;

/// <summary>What a repair salvaged and what it could not.</summary>
public sealed record RepairReport
{
    internal RepairReport()
    {
    }

    /// <summary>The items in the repaired copy.</summary>
    public long Count { get; internal init; }

    /// <summary>Whether the copy is known to equal the index before the damage, which then touched only what was derived or dead.</summary>
    public bool IsComplete { get; internal init; }

    /// <summary>The bytes of segments that could not be read. They may have held items, replacements or deletes.</summary>
    public long LostBytes { get; internal init; }

    /// <summary>The keys that are known to be lost. Damage can also take items whose keys are no longer readable.</summary>
    public IReadOnlyList<string> LostKeys { get; internal init; } = [];

    /// <summary>The damage met; each sentence names a file.</summary>
    public IReadOnlyList<string> Problems { get; internal init; } = [];
}
