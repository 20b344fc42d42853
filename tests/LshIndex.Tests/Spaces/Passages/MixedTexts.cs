namespace LshIndex.Tests.Spaces.Passages;

/// <summary>Seeded texts in one or several scripts that copy from each other, with edits, repeats and other spellings.</summary>
internal sealed class MixedTexts
{
    private static readonly Dictionary<string, string[]> Alphabets = new()
    {
        ["latin"] = [.. Letters('a', 26), "fi", "fl", "ffi", "é", "ss", "7"],
        ["cyrillic"] = [.. Letters('а', 32)],
        ["arabic"] = [.. Letters('\u0627', 19)],
        ["japanese"] = [.. Letters('一', 60), "か", "が", "の", "カ", "𠮷", "株式会社"],
        ["thai"] = [.. Letters('ก', 30), "\u0E31", "\u0E48"],
    };

    private static readonly (string Plain, string Other)[] Spellings =
    [
        ("ffi", "ﬃ"), ("fi", "ﬁ"), ("fl", "ﬂ"), ("ss", "ß"), ("é", "E\u0301"), ("a", "ａ"), ("a", "𝐚"), ("e", "E"), ("о", "О"),
        ("t", "t\u00AD"), ("が", "か\u3099"), ("カ", "ｶ"), ("株式会社", "㍿"),
    ];

    private static readonly string[] Symbols = ["😀", "👩\u200D👧", "❤\uFE0F", "⑴", "👍🏽"];
    private static readonly string[] Breaks = [", ", ". ", "\r\n", " — ", "…", "\u00A0", "。"];

    private readonly Random _random;
    private readonly (string Text, bool IsSpaced)[] _vocabulary;
    private readonly List<int[]> _earlier = [];

    public MixedTexts(int seed, string scripts, int vocabulary)
    {
        _random = new Random(seed);
        _vocabulary = [.. Enumerable.Range(0, vocabulary).Select(_ => Invent(Pick(scripts.Split(' '))))];
    }

    public string Next()
    {
        List<int> words = [];
        for (int parts = _random.Next(1, 6); parts > 0; parts--)
        {
            words.AddRange(_random.Next(10) switch
            {
                < 5 when _earlier.Count > 0 => Edit(Excerpt(Pick(_earlier))),
                5 => Enumerable.Repeat(Fresh(_random.Next(1, 25)), _random.Next(2, 6)).SelectMany(part => part),
                6 when words.Count > 0 => Excerpt([.. words]),
                _ => Fresh(_random.Next(3, 50)),
            });
        }

        if (_earlier.Count > 0 && _random.Next(6) == 0)
        {
            words = [.. Pick(_earlier).Take(_random.Next(10, 26)), .. Fresh(_random.Next(3))];
        }

        _earlier.Add([.. words]);
        return string.Concat(words.Select(Write));
    }

    private static IEnumerable<string> Letters(char first, int count) => Enumerable.Range(first, count).Select(letter => $"{(char)letter}");

    private T Pick<T>(IReadOnlyList<T> choices) => choices[_random.Next(choices.Count)];

    private (string, bool) Invent(string script)
    {
        bool isSpaced = script is not ("japanese" or "thai");
        string word = string.Concat(Enumerable.Range(0, _random.Next(1, isSpaced ? 8 : 4)).Select(_ => Pick(Alphabets[script])));
        return (_random.Next(40) == 0 ? Pick(Symbols) : word, isSpaced);
    }

    // Low numbers are the common words.
    private int[] Fresh(int count) => [.. Enumerable.Range(0, count).Select(_ => _random.Next(1 + _random.Next(_vocabulary.Length)))];

    private int[] Excerpt(int[] words) => [.. words.Skip(_random.Next(words.Length / 2)).Take(_random.Next(15, 90))];

    private List<int> Edit(int[] original)
    {
        List<int> words = [.. original];
        for (int edits = Pick([0, 0, 1, 2, 4, 9]); edits > 0 && words.Count > 0; edits--)
        {
            int at = _random.Next(words.Count), length = Math.Min(Pick([1, 1, 2, 5, 14]), words.Count - at);
            List<int> removed = words.GetRange(at, length);
            words.RemoveRange(at, length);
            bool moves = _random.Next(3) == 0;
            words.InsertRange(moves ? _random.Next(words.Count + 1) : at, moves ? removed : Fresh(Pick([0, 1, 1, 3, 12, 13, 48])));
        }

        return words;
    }

    private string Write(int word)
    {
        (string text, bool isSpaced) = _vocabulary[word];
        (string plain, string other) = Pick(Spellings);
        return text.Replace(plain, other) + _random.Next(150) switch
        {
            0 => Pick(Symbols),
            < 15 => Pick(Breaks),
            _ => isSpaced ? " " : "",
        };
    }
}
