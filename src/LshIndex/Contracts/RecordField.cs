namespace LshIndex;

/// <summary>One field of a record that takes part in matching.</summary>
/// <param name="Name">The field's name, matched in any letter case.</param>
/// <param name="Weight">Its weight in the mean of the field scores; above 0.</param>
/// <param name="Kind">How two values are compared.</param>
public sealed record RecordField(string Name, double Weight = 1, FieldKind Kind = FieldKind.Text)
{
    /// <summary>The form that settings use: <c>NAME:WEIGHT:KIND</c>, with a backslash before any colon, comma or backslash in the name.</summary>
    public override string ToString() =>
        FormattableString.Invariant($"{Escape(Name)}:{Weight}:{Kind.ToString().ToLowerInvariant()}");

    internal static string Escape(string? name) => (name ?? "").Replace(@"\", @"\\").Replace(":", @"\:").Replace(",", @"\,");
}

/// <summary>How two values of a record's field are compared.</summary>
public enum FieldKind
{
    /// <summary>By shared letter pairs, which forgives a misspelling.</summary>
    Text,

    /// <summary>1 when equal after folding, else 0.</summary>
    Exact,

    /// <summary>By digits alone, forgiving a changed prefix such as an area code.</summary>
    Digits,
}
