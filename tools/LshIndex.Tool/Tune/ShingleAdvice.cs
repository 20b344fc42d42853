using System.Text;

namespace LshIndex.Tool.Tune;

/// <summary>How one shingle scores a sample's texts.</summary>
/// <param name="Shingle">As <c>--shingle</c> takes it.</param>
/// <param name="Unrelated">The median score of two texts taken at random.</param>
/// <param name="OneTypo">The median score of a text against itself with one character changed.</param>
internal sealed record ShingleScores(string Shingle, double Unrelated, double OneTypo);

/// <summary>Weighs shingles on a sample: short ones make unrelated texts alike, and long ones let a typo undo a match.</summary>
/// <param name="Tried">Character shingles from short to long, then word shingles.</param>
/// <param name="Suggested">The one to use.</param>
/// <param name="Reason">Why, in a sentence or two.</param>
internal sealed record ShingleAdvice(IReadOnlyList<ShingleScores> Tried, string Suggested, string Reason)
{
    private const int MostTexts = 200;
    private const int MostCharacters = 1_000_000;
    private const int LongestText = 50_000;

    // Above this share of the threshold, unrelated texts become a noticeable part of the candidates.
    private const double UnrelatedShare = 1 / 8.0;

    private static readonly string[] Usual = ["chars:2", "chars:3", "chars:5", "chars:7", "chars:10", "words:3"];

    /// <summary>Null outside the text space, and when the sample has fewer than two texts.</summary>
    public static ShingleAdvice? For(Sample sample, Space space, CancellationToken cancellation)
    {
        if (!space.Settings.TryGetValue("shingle", out string? current)
            || Texts(sample, (Space<string>)space) is not { Length: > 1 } texts)
        {
            return null;
        }

        ShingleScores[] tried =
        [
            .. Usual.Union([current]).OrderBy(shingle => (shingle[0], LengthOf(shingle)))
                .AsParallel().AsOrdered().WithCancellation(cancellation).Select(shingle => Measure(shingle, texts, space)),
        ];
        (string suggested, string reason) = Choose(tried, tried.Single(scores => scores.Shingle == current), space.Threshold);
        return new ShingleAdvice(tried, suggested, reason);
    }

    private static (string Shingle, string Reason) Choose(ShingleScores[] tried, ShingleScores current, double threshold)
    {
        ShingleScores[] separating = [.. tried.Where(scores => scores.Unrelated <= threshold * UnrelatedShare)];
        if (!separating.Contains(current))
        {
            string fault = $"With {current.Shingle}, two texts taken at random score {current.Unrelated:0.00}, which makes for many candidates.";
            return separating is [var shortest, ..]
                ? (shortest.Shingle, $"{fault} Try --shingle {shortest.Shingle}, where they score {shortest.Unrelated:0.00}.")
                : (current.Shingle, $"{fault} No other shingle sets them apart: they may be copies, "
                + "or share boilerplate that is worth leaving out with --boilerplate.");
        }

        if (current.OneTypo >= threshold || threshold == 1)
        {
            return (current.Shingle, $"Keep {current.Shingle}: unrelated texts score low{(threshold < 1 ? ", and a typo does not undo a match" : "")}.");
        }

        string strictness = $"The texts are short for {current.Shingle}: one typo takes a score to {current.OneTypo:0.00}, below the threshold.";
        return separating.LastOrDefault(scores => scores.OneTypo >= threshold) is { } forgiving
            ? (forgiving.Shingle, $"{strictness} Try --shingle {forgiving.Shingle}, where it is {forgiving.OneTypo:0.00}.")
            : (separating.MaxBy(scores => scores.OneTypo)!.Shingle, $"{strictness} No shingle alone mends that: lower --threshold too, or use --space edit.");
    }

    private static int LengthOf(string shingle) => int.Parse(shingle.Split(':')[1]);

    private static string[] Texts(Sample sample, Space<string> space)
    {
        int characters = 0;
        return
        [
            .. sample.ShuffledPositions().Select(position => Wording.Shorten((string)sample.Records[position].Item, LongestText))
                .Select(text => space.Settings.ContainsKey("boilerplate") ? WithoutBoilerplate(text, space) : text)
                .Where(text => text.EnumerateRunes().Any(Rune.IsLetterOrDigit)).Take(MostTexts).TakeWhile(text => (characters += text.Length) <= MostCharacters),
        ];
    }

    private static string WithoutBoilerplate(string text, Space<string> space) =>
        string.Join('\n', text.Split('\n', '\r').Where(line => space.GetSignature(line).Length > 0));

    private static ShingleScores Measure(string shingle, string[] texts, Space given)
    {
        // Only exact scores are read, so one hash will do.
        var space = (Space<string>)Space.FromSettings(
            [new("shingle", shingle), new("bands", "1"), new("rows", "1"),
                .. given.Settings.Where(setting => setting.Key is "folding" or "revision")]);
        return new ShingleScores(
            shingle,
            Median(texts.Zip(texts.Skip(1), (a, b) => space.Explain(a, b).Score)),
            Median(texts.Select(text => space.Explain(text, WithTypo(text)).Score)));
    }

    private static string WithTypo(string text)
    {
        Rune[] runes = [.. text.EnumerateRunes()];
        int[] letters = [.. Enumerable.Range(0, runes.Length).Where(i => Rune.IsLetterOrDigit(runes[i]))];
        ref Rune middle = ref runes[letters[letters.Length / 2]];
        middle = new Rune(middle.Value is 'q' or 'Q' ? 'x' : 'q');
        return string.Concat(runes);
    }

    private static double Median(IEnumerable<double> scores)
    {
        double[] sorted = [.. scores.Order()];
        return sorted[(sorted.Length - 1) / 2];
    }
}
