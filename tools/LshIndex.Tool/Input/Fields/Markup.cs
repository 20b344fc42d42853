using LshIndex.Documents;
using LshIndex.Tool.Output;

namespace LshIndex.Tool.Input.Fields;

/// <summary>Strips HTML from items if asked to, and else says once that they hold some.</summary>
internal sealed class Markup(bool strips, Messages messages)
{
    private const int ItemsLookedAt = 1000, CharactersLookedAt = 4000;

    // Only such as plain text does not hold by chance, as it does a share's symbol like <P>.
    private static readonly string[] CommonTags =
        ["</p>", "</a>", "</div>", "</span>", "</li>", "</td>", "</b>", "</i>", "</em>", "</strong>", "</h1>", "</h2>", "<br>", "<br/", "<br /", "<img "];

    private int _itemsLeft = ItemsLookedAt;

    public object Treat(object item, string key)
    {
        if (strips)
        {
            return item switch
            {
                string text => Strip(text),
                Dictionary<string, string?> record => record.ToDictionary(field => field.Key, field => field.Value is null ? null : Strip(field.Value)),
                _ => item,
            };
        }

        if (_itemsLeft > 0 && _itemsLeft-- > 0 && item is string looked && HasTags(looked.AsSpan(0, Math.Min(looked.Length, CharactersLookedAt))))
        {
            _itemsLeft = 0;
            messages.Note($"Item {Wording.Quote(key)} holds HTML tags, which are compared like its text. To leave them out, give --strip-html.");
        }

        return item;
    }

    // Without a tag, "a<b" is a comparison, and must not swallow what follows.
    private static string Strip(string text) =>
        text.AsSpan().ContainsAny('<', '&') ? DocumentText.FromHtml(text.Contains('>') ? text : text.Replace("<", "&lt;")) : text;

    private static bool HasTags(ReadOnlySpan<char> text)
    {
        while (text.IndexOf('<') is >= 0 and int start)
        {
            foreach (string tag in CommonTags)
            {
                if (text[start..].StartsWith(tag, StringComparison.OrdinalIgnoreCase))
                {
                    return true;
                }
            }

            text = text[(start + 1)..];
        }

        return false;
    }
}
