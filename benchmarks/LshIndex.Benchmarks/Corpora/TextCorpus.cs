using System.Text;
using LshIndex.Hashing;

namespace LshIndex.Benchmarks.Corpora;

/// <summary>Texts of 600 to 1,000 characters, in sentences of independent words with Zipf frequencies.</summary>
internal class TextCorpus : Corpus<string>
{
    private const double ClosestCopy = 0.975;

    public sealed override double Threshold => 0.8;

    public sealed override string Original(int number)
    {
        SeededRandom random = Draws.For(Purpose.Original, number);
        var text = new StringBuilder(1200);
        Compose(text, 585 + random.Below(400), random);
        text.Length -= 2;
        return text.Append('.').ToString();
    }

    public sealed override string Copy(string original, int salt)
    {
        SeededRandom random = Draws.For(Purpose.Copy, salt);
        double floor = random.Between(Threshold, ClosestCopy);
        char[] copy = original.ToCharArray();
        int shingles = ExactJaccard.CountShingles(original);

        // The first pass assumes the worst of every edit; the second spends what that left.
        ReplaceWords(copy, (shingles, shingles), floor, random);
        ReplaceWords(copy, ExactJaccard.Overlap(original, copy), floor, random);
        return new string(copy);
    }

    public sealed override double Score(string a, string b) => ExactJaccard.Of(a, b);

    /// <summary>Appends three to eight words, and two characters that part them from what follows.</summary>
    protected static void AppendPhrase(StringBuilder text, SeededRandom random)
    {
        int start = text.Length;
        bool opensSentence = start == 0 || text[start - 2] == '.';
        for (int words = 3 + random.Below(6); words > 0; words--)
        {
            text.Append(Vocabulary.Draw(random)).Append(' ');
        }

        text[start] = opensSentence ? char.ToUpperInvariant(text[start]) : text[start];
        text[^1] = random.Below(3) == 0 ? '.' : ',';
        text.Append(' ');
    }

    protected virtual void Compose(StringBuilder text, int length, SeededRandom random)
    {
        while (text.Length < length)
        {
            AppendPhrase(text, random);
        }
    }

    /// <summary>Swaps words for others of the same length, while the score is sure to stay at or above <paramref name="floor"/>.</summary>
    private static void ReplaceWords(Span<char> text, (int Shared, int All) overlap, double floor, SeededRandom random)
    {
        for (int refusals = 0; refusals < 8;)
        {
            int start = text[..random.Below(text.Length)].LastIndexOf(' ') + 1;
            int length = text[start..].IndexOfAny(" ,.");
            int touched = length + ExactJaccard.ShingleLength - 1;
            if (overlap.Shared - touched < floor * (overlap.All + touched))
            {
                refusals++;
                continue;
            }

            Vocabulary.DrawOfLength(random, length).CopyTo(text[start..]);
            overlap = (overlap.Shared - touched, overlap.All + touched);
        }
    }
}
