namespace LshIndex.Tests.Spaces;

public sealed class NumberTests : IndexTest
{
    private static readonly SpaceOptions SameNumbers = new() { SameNumbers = true };

    [Theory]
    [InlineData("no number here", "")]
    [InlineData("Invoice 70113. Due: GBP 41.20.", "70113 41.20")]
    [InlineData("1,000.50 or 1.000,50, then 1, 2", "1,000.50 1.000,50 1 2")]
    [InlineData("3x - 7 = -22", "3 7 -22")]
    [InlineData("3x+7 = − 22", "3 +7 -22")]
    [InlineData("-$5, €-6, (–7), \u200E-\u200E8, 温度-9度, ±1", "-5 -6 -7 -8 -9 +-1")]
    [InlineData("COVID-19, pages 10–12, 2024-01-02, café-3, so--4\n- 5 apples", "19 10 12 2024 01 02 3 4 5")]
    [InlineData("Dose: .5 mg, -.25, No.5, wait...6", ".5 -.25 5 6")]
    [InlineData("10² 10^2 10⁻¹² 10^-12 102", "10 ^2 10 ^2 10 ^-12 10 ^-12 102")]
    [InlineData("1e5 1E-5 see 5", "1 e5 1 e-5 5")]
    [InlineData("H₂O 10₂ 1½ ⑫", "2 10 2 1 1 2 12")]
    [InlineData("٤١٫٢٠ ４１．２０ ४१ 𝟒", "41.20 41.20 41 4")]
    [InlineData("007 \uD800 7", "007 7")]
    public void Numbers_keep_their_signs_points_and_powers(string text, string expected) =>
        Assert.Equal(expected, string.Join(' ', Space.Text().NumbersIn(text)));

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void Texts_match_as_usual_if_their_numbers_are_the_same_and_else_never(bool storesContent)
    {
        var random = new Random(1);
        var items = Enumerable.Range(0, 200)
            .Select(i => KeyValuePair.Create(
                $"k{i}", $"{Texts.Mutate(Texts.Fresh(i % 4, 80), random)} due {i % 5} of {i % 2}")).ToArray();
        using var index = SimilarityIndex.Create(
            IndexPath, Space.Text(0.7, options: SameNumbers with { StoreContent = storesContent }), Relaxed);
        index.UpsertMany(items);

        Assert.All(items, (item, i) =>
        {
            var matches = index.Query(item.Value, new() { Threshold = i % 3 == 0 ? 0.3 : null });
            Assert.Equal(items.Where((_, j) => j % 20 == i % 20).Select(other => other.Key).Order(),
                matches.Select(match => match.Key).Order());
            Assert.All(matches, match => Assert.Equal(Texts.Jaccard(
                item.Value, items[int.Parse(match.Key[1..], null)].Value), match.Score, storesContent ? 1e-9 : 0.15));
        });
    }

    [Fact]
    public void Bills_from_one_template_are_no_candidates_of_each_other()
    {
        using var index = SimilarityIndex.Create(IndexPath, Space.Text(options: SameNumbers), Relaxed);

        index.AddManyIfUnique(
            Enumerable.Range(0, 500).Select(i => KeyValuePair.Create($"k{i}", $"{Texts.Fresh(1)} {i}")), _ => { });

        Assert.Equal((500, 0), (index.Count, index.GetStatistics().Candidates));
    }

    [Fact]
    public void Strings_an_edit_apart_need_the_same_numbers_too()
    {
        using var index = SimilarityIndex.Create(IndexPath, Space.Edit(options: SameNumbers), Relaxed);
        index.Upsert("a", "12 Mill Lane");
        index.Upsert("b", "13 Mill Lane");

        Assert.Equal([new Match("a", 1)], index.Query("12 Mil Lane"));
        Assert.False(index.Explain("12 Mill Lane", "13 Mill Lane").IsMatch);
    }

    [Fact]
    public void The_setting_is_stored_only_when_it_is_on_and_where_it_has_a_meaning()
    {
        Assert.Equal("true", Space.Text(options: SameNumbers).Settings["same-numbers"]);
        Assert.Equal(Space.Text().Settings, Space.FromSettings([new("same-numbers", "False")]).Settings);
        Assert.Contains("same-numbers", Assert.ThrowsAny<ArgumentException>(() => Space.Cosine(3, options: SameNumbers)).Message);
        Assert.Contains(
            "'yes'", Assert.ThrowsAny<ArgumentException>(() => Space.FromSettings([new("same-numbers", "yes")])).Message);
    }
}
