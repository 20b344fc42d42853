namespace LshIndex.Tool.Output;

/// <summary>Passages as every format names them.</summary>
internal static class PassageFacts
{
    public const string Columns = "start,length,storedStart,storedLength";

    private static readonly string[] Names = Columns.Split(',');

    /// <summary>As the value of a <see cref="Fact"/>.</summary>
    public static object[] Of(IEnumerable<Passage> passages) =>
        [.. passages.Select(passage => Names.Zip(Cells(passage), (name, value) => new Fact(name, value)).ToArray())];

    public static object?[] Cells(Passage? passage) =>
        [passage?.Start, passage?.Length, passage?.StoredStart, passage?.StoredLength];

    /// <summary>For people: a passage's characters in both texts, counted from 1, and how it begins in the first.</summary>
    public static string Describe(Passage passage, string text) =>
        $"{passage.Start + 1}-{passage.Start + passage.Length} = "
        + $"{passage.StoredStart + 1}-{passage.StoredStart + passage.StoredLength}: "
        + SafeText.Snippet(text.Substring(passage.Start, passage.Length), TableDrawing.LongestCell);
}
