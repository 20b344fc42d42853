using LshIndex.Concurrency;
using LshIndex.Storage;

namespace LshIndex.Engine;

/// <summary>
/// The order in which the positions of a snapshot take their turns: that of insertion, or that of a
/// <see cref="Preference"/>.
/// </summary>
internal sealed class TurnOrder
{
    // Both null in the order of insertion.
    private readonly int[]? _positions, _turns;

    private TurnOrder()
    {
    }

    /// <param name="values">By position. The highest goes first, and NaN last.</param>
    private TurnOrder(double[] values)
    {
        _positions = [.. Enumerable.Range(0, values.Length).OrderByDescending(position => values[position])];
        _turns = new int[values.Length];
        for (int turn = 0; turn < _turns.Length; turn++)
        {
            _turns[_positions[turn]] = turn;
        }
    }

    public static TurnOrder OfInsertion { get; } = new();

    public static TurnOrder Of(Preference preference, OpenIndex index, Snapshot snapshot, CancellationToken cancellation)
    {
        if (preference == Preference.First)
        {
            return OfInsertion;
        }

        if (preference == Preference.Longest)
        {
            index.ThrowIfWithoutContent("tell which copy is the longest");
        }

        using var interruption = Interruption.By(cancellation);
        using Workspace workspace = index.Workspaces.Rent();
        bool isText = index.Scheme.ItemType == typeof(string);
        var values = new double[snapshot.Positions];
        foreach (FrameRef frame in snapshot.LiveFrames())
        {
            cancellation.ThrowIfCancellationRequested();
            values[snapshot.PositionOf(frame)] =
                preference.ValueOf is { } valueOf ? valueOf(snapshot.KeyOf(frame)) ?? double.NaN
                : preference == Preference.Last ? snapshot.PositionOf(frame)
                : LengthOf(snapshot.Read(frame, workspace.Stored).Content(workspace.Content), isText);
        }

        return new TurnOrder(values);
    }

    public int PositionAt(int turn) => _positions?[turn] ?? turn;

    public int TurnOf(int position) => _turns?[position] ?? position;

    private static int LengthOf(ReadOnlySpan<byte> content, bool isText)
    {
        int length = content.Length;
        foreach (byte part in isText && !System.Text.Ascii.IsValid(content) ? content : [])
        {
            length -= (part & 0xC0) == 0x80 ? 1 : 0;
        }

        return length;
    }
}
