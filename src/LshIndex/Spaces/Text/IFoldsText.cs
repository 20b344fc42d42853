namespace LshIndex.Spaces.Text;

/// <summary>A scheme that compares texts after folding, and can leave lines out.</summary>
internal interface IFoldsText
{
    Boilerplate? Boilerplate { get; }

    TextFolder CreateFolder();
}
