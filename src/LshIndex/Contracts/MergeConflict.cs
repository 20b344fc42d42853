namespace LshIndex;

/// <summary>What a merge does with a key that several indexes hold.</summary>
public enum MergeConflict
{
    /// <summary>Stops, and leaves no index behind.</summary>
    Fail,

    /// <summary>Keeps the item of the index listed first.</summary>
    First,

    /// <summary>Keeps the item of the index listed last.</summary>
    Last,
}
