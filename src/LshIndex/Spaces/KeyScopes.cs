using LshIndex.Hashing;

namespace LshIndex.Spaces;

/// <summary>
/// Divides an index by the part of each key before the first separator. Items match only within one scope. Immutable.
/// </summary>
internal sealed class KeyScopes
{
    public const string Setting = "scope-separator";

    private const int LongestSeparator = 8;

    private readonly byte[] _separator;

    private KeyScopes(string separator)
    {
        var bytes = new Buffer<byte>();
        Wtf8.Encode(separator, bytes);
        (Separator, _separator) = (separator, bytes.Span.ToArray());
    }

    public string Separator { get; }

    /// <summary>Null for an index without scopes.</summary>
    public static KeyScopes? Read(SpaceSettings settings) => settings.Optional(Setting, Parse, scopes => scopes.Separator);

    /// <summary>The scope of a key; null if it has none.</summary>
    public string? ScopeOf(string key) => key.IndexOf(Separator, StringComparison.Ordinal) is > 0 and int end ? key[..end] : null;

    public bool HasScope(ReadOnlySpan<byte> key) => key.IndexOf(_separator) > 0;

    /// <summary>The scope of an encoded key and the separator after it. Refuses a key that has none.</summary>
    public ReadOnlySpan<byte> PrefixOf(ReadOnlySpan<byte> key) => key.IndexOf(_separator) is > 0 and int end
        ? key[..(end + _separator.Length)]
        : throw new ArgumentException(
            $"The key '{Wtf8.Decode(key)}' has no scope. In this index a key begins with a scope and '{Separator}'.");

    /// <summary>Refuses a name that no key can have as its scope.</summary>
    public void Check(string scope)
    {
        if (ScopeOf(scope + Separator) != scope)
        {
            throw new ArgumentException(
                $"'{scope}' is no scope. A scope is the part of a key before the first '{Separator}', and is not empty.");
        }
    }

    private static bool IsMark(char character) => char.IsPunctuation(character) || char.IsSymbol(character);

    private static KeyScopes? Parse(string text) =>
        SpaceSettings.IsNone(text) ? null
        : text.Length is > 0 and <= LongestSeparator && text.All(IsMark) ? new KeyScopes(text)
        : throw SpaceSettings.Invalid(Setting, text, $"1 to {LongestSeparator} punctuation marks or symbols, such as / or ::");
}
