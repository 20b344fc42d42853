using LshIndex.Spaces;
using LshIndex.Spaces.Edit;

namespace LshIndex.Tests.Spaces.Distances;

public sealed class EditSpaceTests
{
    [Theory]
    [InlineData("abcde", "bcduve", 3, 3)]
    [InlineData("kitten", "sitting", 3, 5)]
    [InlineData("", "", 0, 0)]
    [InlineData("", "ab", 2, 2)]
    [InlineData("Case", "case", 1, 2)]
    [InlineData("a\U0001F600b", "ab", 1, 1)]
    [InlineData("\u00E9", "e\u0301", 2, 3)]
    public void Small_cases_have_their_known_distances(string a, string b, int levenshtein, int indel)
    {
        Assert.Equal(levenshtein, Space.Edit().Explain(a, b).Score);
        Assert.Equal(indel, Space.Edit(indel: true).Explain(a, b).Score);
        Assert.Equal(levenshtein <= 2, Space.Edit().Explain(a, b).IsFound);
    }

    [Fact]
    public void Lone_surrogates_are_kept_and_told_apart()
    {
        Space<string> space = Space.Edit(0);
        var scheme = (Scheme<string>)space.Scheme;
        Sketcher<string> sketcher = scheme.CreateSketcher();
        sketcher.Sketch("\uDC00a\uD800");
        Assert.Equal("\uDC00a\uD800", scheme.Decode(sketcher.Content));
        Assert.Equal(1, space.Explain("a\uD800", "a\uD801").Score);
        Assert.Equal(1, space.Explain("a\uD800", "a\uFFFD").Score);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Distances_equal_the_plain_table_under_every_limit(bool indel)
    {
        var random = new Random(1);
        var distance = new EditDistance(indel);
        for (int i = 0; i < 4000; i++)
        {
            int letters = random.GetItems([1, 2, 4, 30, 5000], 1)[0];
            int[] a = Mutate([], random.Next(i % 4 == 0 ? 600 : 40), letters, random, insertsOnly: true);
            int[] b = i % 3 == 0 ? Mutate([], random.Next(200), letters, random, insertsOnly: true) : Mutate(a, random.Next(30), letters, random);
            int expected = PlainDistance(a, b, indel);
            Assert.Equal(expected, distance.Measure(a, b, int.MaxValue));
            Assert.Equal(expected, distance.Measure(b, a, expected));
            int tooTight = random.Next(expected);
            Assert.True(expected == 0 || distance.Measure(a, b, tooTight) > tooTight);
        }
    }

    [Theory]
    [InlineData(0, false)]
    [InlineData(1, false)]
    [InlineData(2, false)]
    [InlineData(2, true)]
    [InlineData(3, false)]
    [InlineData(4, true)]
    [InlineData(7, false)]
    [InlineData(20, false)]
    [InlineData(40, false)]
    public void Every_match_is_found_whatever_the_two_lengths(int threshold, bool indel)
    {
        var random = new Random(threshold);
        var pair = new SketchedPair<string>(Space.Edit(threshold, indel));
        for (int i = 0; i < (threshold < 10 ? 12_000 : 400); i++)
        {
            int letters = i % 3 == 0 ? 2 : 5000;
            int[] a = Mutate([], random.Next(18 + (3 * threshold)), letters, random, insertsOnly: true), b = Mutate(a, threshold + (i % 2), letters, random, insertsOnly: i % 7 == 0);
            int distance = PlainDistance(a, b, indel);
            foreach ((int[] query, int[] stored) in new[] { (a, b), (b, a) })
            {
                Assert.Equal(distance, pair.Of(Text(query), Text(stored)).Score());
                Assert.True(pair.PassesCheck(distance, scanning: true));
                Assert.True(distance > threshold || pair.IsFound(), $"'{Text(query)}' misses '{Text(stored)}'");
            }

            Assert.Distinct(pair.StoredKeys.ToArray());
        }
    }

    [Fact]
    public void Long_strings_are_matched_and_measured()
    {
        var random = new Random(2);
        string a = random.GetString("abcdefgh", 2_000_000), b = $"x{a[..999_999]}y{a[1_000_000..]}";
        Explanation close = Space.Edit().Explain(a, b);
        Assert.Equal((2, true), (close.Score, close.IsFound));
        Assert.Equal(20_000, Space.Edit().Explain(a[..20_000], new string('z', 19_000)).Score);
    }

    [Fact]
    public void The_signature_check_rejects_other_letters_and_lengths()
    {
        var pair = new SketchedPair<string>(Space.Edit());
        Assert.False(pair.Of("prefix-abc", "prefix-def").PassesCheck(2, scanning: false));
        Assert.False(pair.Of("a", new string('a', 257)).PassesCheck(2, scanning: false));
    }

    [Theory]
    [InlineData("space=edit threshold=1.5", "whole number")]
    [InlineData("space=edit threshold=-1", "whole number")]
    [InlineData("space=edit threshold=Infinity", "whole number")]
    [InlineData("space=edit bands=4 rows=4", "takes no bands or rows")]
    [InlineData("space=edit content=false", "must store its items")]
    [InlineData("space=hamming dimensions=64 threshold=0.8", "whole number")]
    [InlineData("space=hamming dimensions=64", "needs the setting 'threshold'")]
    [InlineData("space=hamming dimensions=64 threshold=3 content=false", "must store its items")]
    [InlineData("space=euclidean dimensions=64 threshold=3 content=false", "must store its items")]
    public void Settings_that_make_no_sense_are_refused(string settings, string cause) => Assert.Contains(
        cause,
        Assert.ThrowsAny<ArgumentException>(() => Space.FromSettings(settings.Split(' ').Select(pair => pair.Split('=')).ToDictionary(pair => pair[0], pair => pair[1]))).Message);

    internal static int PlainDistance(ReadOnlySpan<int> a, ReadOnlySpan<int> b, bool indel)
    {
        Span<int> row = stackalloc int[b.Length + 1];
        for (int j = 0; j <= b.Length; j++)
        {
            row[j] = j;
        }

        foreach (int letter in a)
        {
            int diagonal = row[0]++;
            for (int j = 1; j <= b.Length; j++)
            {
                (diagonal, row[j]) = (row[j], Math.Min(Math.Min(row[j], row[j - 1]) + 1, diagonal + (letter == b[j - 1] ? 0 : indel ? 2 : 1)));
            }
        }

        return row[^1];
    }

    private static string Text(int[] codePoints) => string.Concat(codePoints.Select(char.ConvertFromUtf32));

    // The letters take from one to four bytes in UTF-8, and skip the surrogates.
    private static int[] Mutate(int[] text, int edits, int letters, Random random, bool insertsOnly = false)
    {
        List<int> result = [.. text];
        for (int edit = 0; edit < edits; edit++)
        {
            int at = random.Next(result.Count + 1), kind = insertsOnly || at == result.Count ? 0 : random.Next(3), letter = 'a' + (17 * random.Next(letters));
            if (kind > 0)
            {
                result.RemoveAt(at);
            }

            if (kind < 2)
            {
                result.Insert(at, letter < 0xD800 ? letter : letter + 0x800);
            }
        }

        return [.. result];
    }
}
