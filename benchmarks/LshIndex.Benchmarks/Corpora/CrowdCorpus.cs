using System.Globalization;
using LshIndex.Hashing;

namespace LshIndex.Benchmarks.Corpora;

/// <summary>
/// Short items for the tool, as JSON values. In a crowd most pairs score about 0.73, just short of the default threshold.
/// Each hundredth item is a near-copy of the one 50 before it.
/// </summary>
/// <param name="Name">For the table.</param>
/// <param name="Space">The tool's name for it.</param>
/// <param name="Make">An original's text, or its elements with commas between.</param>
internal sealed record CrowdCorpus(string Name, string Space, Func<SeededRandom, string> Make)
{
    private const int Period = 100, SetSize = 100;

    public static CrowdCorpus UnrelatedTexts { get; } = new("unrelated texts", "text", random => Words(random, 35));

    public static CrowdCorpus Notices { get; } = new("notices from one template", "text", random => Fill(
        random,
        "Good news: your parcel ",
        " left our depot this morning, and the driver expects to hand it over before Friday evening. Quote the reference ",
        " if you write to us. We hope that you enjoy it!"));

    public static CrowdCorpus MixedNotices { get; } = new("notices from 20 templates", "text", random =>
    {
        SeededRandom form = Draws.For(Purpose.Template, random.Below(20));
        return Fill(random, Words(form, 7) + " ", $" {Words(form, 10)} ", $" {Words(form, 7)}. Do not reply to this.");
    });

    public static CrowdCorpus UnrelatedSets { get; } = new("unrelated sets", "set", random => Set(random, core: 0));

    public static CrowdCorpus Sets { get; } = new("sets with a common core", "set", random => Set(random, core: 85));

    public static bool IsCopy(int number) => number % Period == Period - 1;

    public static int OriginalOf(int copy) => copy - (Period / 2);

    public static int CopiesAmong(int count) => count / Period;

    public void WriteJsonLines(string path, int first, int count) =>
        File.WriteAllLines(path, Corpus<string>.Make(count, i => $"{{\"id\":\"{i}\",\"value\":{JsonOf(first + i)}}}"));

    private static string Fill(SeededRandom random, string start, string middle, string end) =>
        string.Create(CultureInfo.InvariantCulture, $"{start}{random.Below(1_000_000_000)}{middle}{random.NextUInt64():x16}{end}");

    private static string Words(SeededRandom random, int count) => string.Join(' ', Enumerable.Range(0, count).Select(_ =>
        new string([.. Enumerable.Range(0, 3 + random.Below(6)).Select(_ => (char)('a' + random.Below(26)))])));

    private static string Set(SeededRandom random, int core) =>
        string.Join(',', Enumerable.Range(0, SetSize).Select(i => i < core ? i : SetSize + random.Below(10_000_000)));

    private string JsonOf(int number)
    {
        string item = Make(Draws.For(Purpose.Original, IsCopy(number) ? OriginalOf(number) : number));
        return Space == "text" ? $"\"{item}{(IsCopy(number) ? " Sent again." : "")}\"" : $"[{item}{(IsCopy(number) ? ",-1" : "")}]";
    }
}
