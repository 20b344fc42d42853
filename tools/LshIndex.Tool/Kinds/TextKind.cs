namespace LshIndex.Tool.Kinds;

/// <summary>Texts that are folded, and whose boilerplate can be left out.</summary>
internal class TextKind : SpaceKind
{
    public override IReadOnlyList<SharedLine> SharedLines(Space space, IEnumerable<object> sample) =>
        ((Space<string>)space).FindSharedLines(sample.Cast<string>());
}
