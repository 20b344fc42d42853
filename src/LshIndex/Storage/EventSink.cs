namespace LshIndex.Storage;

/// <summary>Passes events to the application, whose handler must not be able to break the index.</summary>
internal sealed class EventSink(Action<IndexEvent>? handler)
{
    public void Raise(IndexEventKind kind, string message, Exception? cause = null)
    {
        try
        {
            handler?.Invoke(new IndexEvent(kind, message, cause));
        }
        catch (Exception)
        {
            // There is nobody left to tell.
        }
    }
}
