namespace LshIndex.Storage;

/// <summary>When a frame was written, in an index whose items expire.</summary>
/// <param name="Ticks">The time in UTC, in steps of 100 ns since the year 1.</param>
/// <param name="Run">
/// Rises wherever a frame's time lies before that of the frame before it, as after a clock has stepped back or indexes
/// were merged.
/// Times never fall within a run, so finding what has expired takes a look at the oldest live frame of each.
/// </param>
internal readonly record struct WriteTime(long Ticks, uint Run)
{
    public const int Size = sizeof(long) + sizeof(uint);

    /// <summary>Stands for the moment at which the frame is appended.</summary>
    public static WriteTime Pending => new(-1, 0);

    /// <summary>The time of the frame after this one.</summary>
    public WriteTime Next(long ticks) => new(ticks, ticks < Ticks ? Run + 1 : Run);
}
