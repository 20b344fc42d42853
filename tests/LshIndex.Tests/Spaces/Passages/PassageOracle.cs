using System.Globalization;
using System.Text;

namespace LshIndex.Tests.Spaces.Passages;

/// <summary>
/// The definition in docs/passages.md, step by step, with strings for hashes and every pair of dots compared.
/// It folds only the characters that <see cref="MixedTexts"/> uses.
/// </summary>
internal sealed class PassageOracle(int minWords = 20)
{
    private static readonly Dictionary<string, string> Decompositions = new()
    {
        ["ﬁ"] = "fi",
        ["ﬂ"] = "fl",
        ["ﬃ"] = "ffi",
        ["é"] = "e\u0301",
        ["ß"] = "ss",
        ["й"] = "и\u0306",
        ["ａ"] = "a",
        ["が"] = "か\u3099",
        ["ｶ"] = "カ",
        ["㍿"] = "株式会社",
        ["⑴"] = "(1)",
        ["…"] = "...",
        ["\u00AD"] = "",
        ["\u200D"] = "",
        ["\uFE0F"] = "",
        ["𝐚"] = "a",
    };

    private readonly Dictionary<string, Text> _texts = [];

    private enum Kind
    {
        FullRun,
        ShortRun,
        Couple,
    }

    /// <summary>Null when the texts have no passage.</summary>
    public (double Share, double StoredShare, double CopiedShare, Passage[] Passages)? Compare(string query, string stored)
    {
        Text[] texts = [Parse(query), Parse(stored)];
        List<Dot> dots = [.. Opening(texts[0], texts[1]), .. Dots(texts[0], texts[1])];
        if (!dots.Any(dot => dot.Kind == Kind.FullRun) && !(HasPhrasesOf(texts[0], texts[1]) && HasPhrasesOf(texts[1], texts[0])))
        {
            return null;
        }

        HashSet<int>[] inFullRuns = [.. Sides.Select(side => Shared(dots.Where(dot => dot.Kind == Kind.FullRun), side).ToHashSet())];
        dots.RemoveAll(dot => Sides.Count(side => inFullRuns[side].IsSupersetOf([dot.Tokens[side][0], dot.Tokens[side][^1]])) == 1);
        List<Dot> kept = [.. Link(texts, dots, 24).Where(clump => Shares(texts, clump, 10)).SelectMany(clump => clump)];
        List<(int[][] Tokens, bool HasFullRun)> found =
        [
            .. from linked in Link(texts, kept, 100)
               from piece in Cut(texts, linked)
               where Shares(texts, piece, Math.Max(40, 2 * minWords))
               select (new[] { Bounds(texts, piece, 0), Bounds(texts, piece, 1) }, piece.Any(dot => dot.Kind == Kind.FullRun)),
        ];
        found = found.FindAll(one => one.HasFullRun || !Sides.Any(side => InLonger(one.Tokens[side][one.Tokens[side].Length / 2], one.Tokens, side)));
        found = found.FindAll(one => !Sides.All(side => one.Tokens[side].All(token => InLonger(token, one.Tokens, side))));
        int[] copied = [.. Covered(0).Intersect(Shared(kept.Where(dot => dot.Kind != Kind.Couple), 0))];
        return found.Count == 0 ? null : (Share(0, Covered(0)), Share(1, Covered(1)), Share(0, copied), [.. found.Select(one => Locate(one.Tokens)).OrderBy(Order)]);

        bool InLonger(int token, int[][] own, int side) =>
            found.Any(other => other.Tokens[side].Length > own[side].Length && other.Tokens[side].Contains(token));

        IEnumerable<int> Covered(int side) => found.SelectMany(one => one.Tokens[side]).Distinct();

        double Share(int side, IEnumerable<int> tokens) => (double)texts[side].Weigh(tokens) / texts[side].Places[^1];

        Passage Locate(int[][] tokens)
        {
            (int start, int storedStart) = (texts[0].Tokens[tokens[0][0]].Start, texts[1].Tokens[tokens[1][0]].Start);
            return new(start, texts[0].Tokens[tokens[0][^1]].End - start, storedStart, texts[1].Tokens[tokens[1][^1]].End - storedStart);
        }

        static (int, int, int, int) Order(Passage passage) => (passage.Start, passage.StoredStart, passage.Length, passage.StoredLength);
    }

    /// <summary>The offsets of each full run of the query that the stored text has too.</summary>
    public IEnumerable<(int Start, int End)> SharedRuns(string query, string stored) =>
        from seeds in Parse(query).Seeds
        where seeds.Key.Kind == Kind.FullRun && Parse(stored).Seeds.Contains(seeds.Key)
        from tokens in seeds
        select (Parse(query).Tokens[tokens[0]].Start, Parse(query).Tokens[tokens[^1]].End);

    private static int[] Sides => [0, 1];

    private static bool HasPhrasesOf(Text text, Text other)
    {
        int[] shared = [.. text.Phrases.Distinct().Index().Where(phrase => other.Phrases.Contains(phrase.Item)).Select(phrase => phrase.Index)];
        int needed = 2 + new[] { 8_000, 64_000, 512_000 }.Count(weight => other.Places[^1] >= weight);
        return shared.Any(first => shared.Any(last => last - first is >= 2 and <= 40 && shared.Count(one => one >= first && one <= last) >= needed));
    }

    private static IEnumerable<Dot> Dots(Text a, Text b)
    {
        foreach (var seeds in a.Seeds.Where(seeds => b.Seeds.Contains(seeds.Key)))
        {
            (int[][] mine, int[][] theirs, Kind kind) = ([.. seeds], [.. b.Seeds[seeds.Key]], seeds.Key.Kind);
            int most = Math.Max(mine.Length, theirs.Length);
            IEnumerable<(int[], int[])> pairs = most <= 2 ? mine.SelectMany(_ => theirs, (x, y) => (x, y))
                : kind == Kind.FullRun ? Enumerable.Range(0, most).Select(i => (mine[Math.Min(i, mine.Length - 1)], theirs[Math.Min(i, theirs.Length - 1)]))
                : [];
            foreach ((int[] x, int[] y) in pairs)
            {
                bool goesOn = kind == Kind.FullRun && a.Tokens.ElementAtOrDefault(x[^1] + 1) is { } next
                    && next.Folded == b.Tokens.ElementAtOrDefault(y[^1] + 1)?.Folded;
                yield return new Dot(goesOn ? [[.. x, x[^1] + 1], [.. y, y[^1] + 1]] : [x, y], kind);
            }
        }
    }

    private static IEnumerable<List<Dot>> Link(Text[] texts, List<Dot> dots, int distance)
    {
        (int A, int B)[] places = [.. dots.Select(dot => (texts[0].Places[dot.Tokens[0][0]], texts[1].Places[dot.Tokens[1][0]]))];
        var isTaken = new bool[dots.Count];
        for (int first; (first = Array.IndexOf(isTaken, false)) >= 0;)
        {
            List<int> group = [first];
            isTaken[first] = true;
            for (int i = 0; i < group.Count; i++)
            {
                (int a, int b) = places[group[i]];
                for (int other = 0; other < places.Length; other++)
                {
                    if (!isTaken[other] && Math.Abs(a - places[other].A) <= distance && Math.Abs(b - places[other].B) <= distance)
                    {
                        isTaken[other] = true;
                        group.Add(other);
                    }
                }
            }

            yield return group.ConvertAll(dot => dots[dot]);
        }
    }

    private static int[] Shared(IEnumerable<Dot> dots, int side) => [.. dots.SelectMany(dot => dot.Tokens[side]).Distinct().Order()];

    private static bool Shares(Text[] texts, List<Dot> dots, int weight) =>
        dots.Any(dot => dot.Kind == Kind.FullRun) || Sides.All(side => texts[side].Weigh(Shared(dots, side)) >= weight);

    private static IEnumerable<List<Dot>> Cut(Text[] texts, List<Dot> dots)
    {
        int[][] cuts = [.. Sides.Select(Cuts)];
        return dots.GroupBy(dot => (cuts[0].Count(cut => cut < dot.Tokens[0][0]), cuts[1].Count(cut => cut < dot.Tokens[1][0])), (_, piece) => piece.ToList());

        int[] Cuts(int side)
        {
            int[][] stretches = [.. Shared(dots, side).Index().GroupBy(token => token.Item - token.Index, token => token.Item, (_, run) => run.ToArray())];
            return
            [
                .. from both in stretches.Zip(stretches.Skip(1))
                   let gap = Between(both.First[^1] + 1, both.Second[0] - 1)
                   where texts[side].Weigh(both.First) >= 12 && texts[side].Weigh(both.Second) >= 12 && texts[side].Weigh(gap) > 24
                   select gap[0],
            ];
        }
    }

    private static int[] Bounds(Text[] texts, List<Dot> dots, int side)
    {
        (int[] shared, int[] runs) = (Shared(dots, side), Shared(dots.Where(dot => dot.Kind == Kind.FullRun), side));
        return Between(
            runs.Length > 0 && texts[side].Weigh(shared.Where(token => token < runs[0])) < 12 ? runs[0] : shared[0],
            runs.Length > 0 && texts[side].Weigh(shared.Where(token => token > runs[^1])) < 12 ? runs[^1] : shared[^1]);
    }

    private static int[] Between(int first, int last) => [.. Enumerable.Range(first, last - first + 1)];

    private static List<Token> Tokenize(string text)
    {
        List<Token> tokens = [];
        bool isOpen = false;
        Rune[] runes = [.. text.EnumerateRunes()];
        for (int first = 0, start = 0, end; first < runes.Length; start = end)
        {
            Rune[] character = [runes[first], .. runes.Skip(first + 1).TakeWhile(IsMark)];
            (first, end) = (first + character.Length, start + character.Sum(rune => rune.Utf16SequenceLength));
            foreach (Rune rune in string.Concat(character.Select(Fold)).EnumerateRunes())
            {
                bool isBreak = Rune.IsWhiteSpace(rune) || Rune.IsPunctuation(rune);
                bool continues = isOpen && !StandsAlone(rune) && (IsMark(rune) || !StandsAlone(Rune.GetRuneAt(tokens[^1].Folded, 0)));
                if (!isBreak && continues)
                {
                    tokens[^1] = new Token(tokens[^1].Folded + rune, tokens[^1].Start, end);
                }
                else if (!isBreak)
                {
                    tokens.Add(new Token($"{rune}", start, end));
                }

                isOpen = !isBreak;
            }
        }

        return tokens;

        static string Fold(Rune rune) => $"{Rune.ToLowerInvariant(rune)}" is var lower ? Decompositions.GetValueOrDefault(lower, lower) : "";
    }

    private static bool IsMark(Rune rune) => Rune.GetUnicodeCategory(rune) == UnicodeCategory.NonSpacingMark;

    private static bool IsUnspaced(Rune rune) =>
        rune.Value is (>= 0xE01 and <= 0xE4E) or (>= 0x3041 and <= 0x3096) or (>= 0x30A1 and <= 0x30FA) or (>= 0x4E00 and <= 0x9FFF) or (>= 0x20000 and <= 0x2A6DF);

    private static bool StandsAlone(Rune rune) => IsUnspaced(rune) || rune.Value is (>= 0x2600 and <= 0x27BF) or (>= 0x1F000 and <= 0x1FAFF);

    private Dot[] Opening(Text a, Text b)
    {
        int[] same = Between(0, a.Tokens.Zip(b.Tokens).TakeWhile(both => both.First.Folded == both.Second.Folded).Count() - 1);
        int[] left = [a.Tokens.Count - same.Length, b.Tokens.Count - same.Length];
        bool counts = left is [0, 0] ? same.Length > 0 : left.Min() <= 1 && a.Weigh(same) >= 3 * minWords / 2;
        return counts ? [new Dot([same, same], Kind.FullRun)] : [];
    }

    private Text Parse(string text) => _texts.TryGetValue(text, out Text known) ? known : _texts[text] = new Text(Tokenize(text), 2 * minWords);

    private sealed record Dot(int[][] Tokens, Kind Kind);

    private sealed record Token(string Folded, int Start, int End)
    {
        public Rune First => Rune.GetRuneAt(Folded, 0);

        public int Weight => IsUnspaced(First) ? 1 : 2;

        public string Stem => StandsAlone(First) || Folded.EnumerateRunes().Count() < 4 ? null
            : Folded.Any(char.IsDigit) ? Folded
            : string.Concat(Folded.EnumerateRunes().Take(4));
    }

    private sealed class Text
    {
        public Text(List<Token> tokens, int fullRun)
        {
            Tokens = tokens;
            tokens.ForEach(token => Places.Add(Places[^1] + token.Weight));
            int[] all = Between(0, tokens.Count - 1), words = [.. all.Where(token => tokens[token].Stem is not null)];
            var couples = from word in words.Index()
                          from second in words.Skip(word.Index + 1).Take(4)
                          where tokens[word.Item].Stem != tokens[second].Stem && Places[second] - Places[word.Item] <= 24
                          select new[] { word.Item, second };
            Seeds = Runs(fullRun).Select(run => (Key: (Kind.FullRun, Spell(run)), Tokens: run))
                .Concat(Runs(6).Select(run => (Key: (Kind.ShortRun, Spell(run)), Tokens: run)))
                .Concat(couples.Select(couple => (Key: (Kind.Couple, Stems(couple)), Tokens: couple)))
                .ToLookup(seed => seed.Key, seed => seed.Tokens);
            Phrases =
            [
                .. words.SkipLast(2).Select((_, i) => "stems " + Stems(words[i..(i + 3)])),
                .. from first in all.SkipLast(7)
                   let run = all[first..(first + 8)]
                   where Weigh(run) == 8 && run[1..4].All(token => tokens[token].First > tokens[first].First)
                   select Spell(run),
            ];

            IEnumerable<int[]> Runs(int weight) =>
                from first in all
                let end = Places.FindIndex(first, place => place - Places[first] >= weight)
                where end >= 0
                select all[first..end];

            string Spell(int[] run) => string.Join(' ', run.Select(token => tokens[token].Folded));

            string Stems(int[] some) => string.Join(' ', some.Select(token => tokens[token].Stem).Order(StringComparer.Ordinal));
        }

        public List<Token> Tokens { get; }

        public List<int> Places { get; } = [0];

        public ILookup<(Kind Kind, string), int[]> Seeds { get; }

        public List<string> Phrases { get; }

        public int Weigh(IEnumerable<int> tokens) => tokens.Sum(token => Places[token + 1] - Places[token]);
    }
}
