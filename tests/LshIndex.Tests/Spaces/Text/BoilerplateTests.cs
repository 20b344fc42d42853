namespace LshIndex.Tests.Spaces;

public sealed class BoilerplateTests : IndexTest
{
    private const string Form = "### What went wrong?\n---\nCall 0800 100 200 for help\nGrüße vom Team";

    private static readonly Space<string> WithoutForm = Space.Text(options: new() { Boilerplate = Form });

    [Fact]
    public void Texts_score_as_they_would_without_the_lines()
    {
        var random = new Random(1);
        string[] spellings = [.. Form.Split('\n'), "  WHAT WENT WRONG ", "GRÜSSE VOM TEAM!"];
        for (int round = 0; round < 200; round++)
        {
            (string a, string b) = (Texts.Fresh(round, 6), Texts.Mutate(Texts.Fresh(round, 6), random));
            Assert.Equal(Texts.Jaccard(a, b), WithoutForm.Explain(InForm(a), InForm(b)).Score, 1e-12);
        }

        string InForm(string text) => string.Join(
            random.GetItems(["\n", "\r\n", "\r"], 1)[0], text.Split(' ')
                .SelectMany(word => random.GetItems(spellings, random.Next(3)).Append(word)));
    }

    [Fact]
    public void Stored_text_is_whole_and_a_bare_form_matches_nothing()
    {
        using (var index = SimilarityIndex.Create(IndexPath, WithoutForm))
        {
            Assert.True(index.AddIfUnique("a", Form + "\nExport crashes").Added);
            Assert.True(index.AddIfUnique("blank", Form) is { Added: true, IsEmpty: true });
        }

        using var reopened = SimilarityIndex.Open<string>(IndexPath);
        Assert.Equal([new Match("a", 1)], reopened.Query("Export crashes"));
        Assert.Equal(Form + "\nExport crashes", reopened.First().Value);
    }

    [Fact]
    public void Only_whole_lines_are_left_out_and_their_numbers_with_them()
    {
        Assert.InRange(WithoutForm.Explain("Export crashes", "What went wrong? Export crashes").Score, 0.1, 0.5);
        Assert.Equal(["11"], WithoutForm.NumbersIn($"{Form}\nWindows 11"));
        Assert.Equal(1, Space.Text(options: new() { Boilerplate = Form, SameNumbers = true })
            .Explain($"{Form}\nWindows 11", "Windows 11").Score);
    }

    [Fact]
    public void The_setting_is_the_set_of_lines()
    {
        string saved = "\uFEFF" + string.Join(" \r\n\r\n", Form.Split('\n').Reverse());

        Assert.Equal(WithoutForm.Settings, Space.Text(options: new() { Boilerplate = saved }).Settings);
        Assert.Equal(Space.Text().Settings, Space.Text(options: new() { Boilerplate = " \n" }).Settings);
        Assert.Contains("256 KiB",
            Assert.Throws<ArgumentException>(() => Space.Text(options: new() { Boilerplate = new('x', 300_000) })).Message);
    }

    [Fact]
    public void Shared_lines_are_those_of_different_texts()
    {
        string[] texts =
        [
            .. Enumerable.Range(0, 5)
                .Select(i => $"Dear team,\n{Texts.Fresh(i)}\n{(i < 3 ? "Sent from my phone" : "Bye")}\ndear team"),
            .. Enumerable.Repeat("One story\nsent many times", 9),
        ];

        Assert.Equal([new("Dear team,", 5), new SharedLine("Sent from my phone", 3)], Space.Text().FindSharedLines(texts));
        Assert.Equal([new SharedLine("Sent from my phone", 3)],
            Space.Text(options: new() { Boilerplate = "DEAR TEAM" }).FindSharedLines(texts));
    }
}
