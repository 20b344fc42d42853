using LshIndex.Hashing;

namespace LshIndex.Benchmarks.Corpora;

/// <summary>The commonest English words, then invented ones with English-like letters, longer the rarer they are.</summary>
internal static class Vocabulary
{
    private const int Size = 50_000;

    private const string Commonest =
        "the of and to a in is that for it was on with as by at said he be from has are not this have but an will its they which or had were their would been more also new "
        + "year after one about than up who last two when other out into over all could there first some we if no people time may only most";

    private static readonly string[] Onsets = "t t t s s s r r r n n l l c c c d d m m p p h h b f g v w k st pr tr th ch sh gr pl br j qu".Split(' ');
    private static readonly string[] Vowels = "e e e e e e a a a a i i i i o o o u u ea ou io ee ai y".Split(' ');
    private static readonly string[] Codas = ",,,,,,,,n,n,n,r,r,s,s,t,l,d,m,c,nt,ng,st,x".Split(',');
    private static readonly string[] Endings = ",,,,,,,,s,s,s,ed,ed,ing,ing,er,ly,tion,al,ment".Split(',');
    private static readonly string[] Words = Invent();
    private static readonly Dictionary<int, string[]> ByLength = Words.GroupBy(word => word.Length).ToDictionary(group => group.Key, group => group.ToArray());

    public static string Draw(SeededRandom random) => Words[random.Zipf(Size)];

    public static string DrawOfLength(SeededRandom random, int length) => Pick(random, ByLength[length]);

    private static string Pick(SeededRandom random, string[] choices) => choices[random.Below(choices.Length)];

    private static string[] Invent()
    {
        SeededRandom random = Draws.For(Purpose.Vocabulary);
        List<string> words = [.. Commonest.Split(' ')];
        HashSet<string> seen = [.. words];
        while (words.Count < Size)
        {
            int syllables = 1 + (int)(random.NextDouble() * Math.Log10(words.Count) * 0.55);
            string word = string.Concat(Enumerable.Range(0, syllables).Select(_ => Pick(random, Onsets) + Pick(random, Vowels) + Pick(random, Codas))) + Pick(random, Endings);
            if (seen.Add(word))
            {
                words.Add(word);
            }
        }

        return [.. words];
    }
}
