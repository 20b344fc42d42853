namespace LshIndex.Storage;

/// <summary>Passes events to the application, whose handler must not be able to break the index.</summary>
internal sealed class EventSink(Action<IndexEvent>? handler)
{
    [ThreadStatic]
    private static EventSink? t_handling;

    /// <summary>If so, the index may hold any of its locks, and be waiting for this very thread.</summary>
    public bool IsHandlingOnThisThread => t_handling == this;

    public void Raise(IndexEventKind kind, string message, Exception? cause = null)
    {
        EventSink? outer = t_handling;
        try
        {
            t_handling = this;
            handler?.Invoke(new IndexEvent(kind, message, cause));
        }
        catch (Exception)
        {
            // There is nobody left to tell.
        }
        finally
        {
            t_handling = outer;
        }
    }
}
