namespace LshIndex;

/// <summary>A line that many texts have in common.</summary>
/// <param name="Line">The line, as one of them spells it.</param>
/// <param name="Texts">The number of different texts that hold it.</param>
public readonly record struct SharedLine(string Line, int Texts);
