using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Options;

namespace LshIndex.Hosting.Tests.Hosting;

public sealed class ConfigurationTests : HostTest
{
    [Fact]
    public async Task A_section_gives_the_same_space_as_code_in_any_letter_case()
    {
        IHost host = await Start(services => services.AddSimilarityIndex<string>(
            Section("'path': 'news', 'THRESHOLD': 0.65, 'Shingle': 'words:3', 'Seed': 7, 'Content': false, 'durability': 'relaxed'")));

        Assert.Equal(Space.Text(0.65, Shingle.Words(3), options: new SpaceOptions { Seed = 7, StoreContent = false }).Settings, IndexOf(host).Space.Settings);
    }

    [Fact]
    public void A_section_overrides_the_options_that_it_sets_and_no_others()
    {
        var defaults = new IndexOptions { MemoryBudget = 5 << 20, SegmentSize = 9999, OnEvent = _ => { } };

        Assert.Equal(defaults, new ConfigurationReader(Section("'Path': 'news'")).Read<string>(defaults).Options);
        Assert.Equal(
            defaults with { Durability = Durability.Relaxed, MemoryBudget = 3_000_000_000, SegmentSize = 2048, AutoCompact = false },
            new ConfigurationReader(Section("'Path': 'news', 'Durability': 'Relaxed', 'MemoryBudget': 3000000000, 'SegmentSize': 2048, 'AutoCompact': false")).Read<string>(defaults).Options);
    }

    [Theory]
    [InlineData("", "section 'Index': 'Path' is required")]
    [InlineData("'Pth': 'news'", "The section has: Pth")]
    [InlineData("'Path': 'news', 'Treshold': 0.9", "no setting 'Treshold'")]
    [InlineData("'Path': 'news', 'Durabilty': 'Full'", "the section takes: Path, Durability")]
    [InlineData("'Path': 'news', 'Threshold': 1.5", "1.5")]
    [InlineData("'Path': 'news', 'Threshold': '0,9'", "a number, not '0,9'")]
    [InlineData("'Path': 'news', 'Threshold': null", "'Threshold' must be a single value")]
    [InlineData("'Path': 'news', 'Space': { 'Threshold': 0.9 }", "'Space' must be a single value")]
    [InlineData("'Path': 'news', 'Space': 'txet'", "not 'txet'")]
    [InlineData("'Path': 'news', 'Space': 'cosine', 'Dimensions': 3", "are Single[], but the index is registered for String")]
    [InlineData("'Path': 'news', 'Space': 'text', 'Durability': 1", "Full or Relaxed, not '1'")]
    [InlineData("'Path': 'news', 'Space': 'text', 'MemoryBudget': '256MB'", "a number of bytes, not '256MB'")]
    [InlineData("'Path': 'news', 'Space': 'text', 'MemoryBudget': 256", "MemoryBudget")]
    [InlineData("'Path': 'news', 'Space': 'text', 'ReadOnly': 'yes'", "true or false, not 'yes'")]
    [InlineData("'Path': 'news', 'MaxAge': 7", "max-age must be a number and s, m, h or d")]
    [InlineData("'Path': 'news', 'MaxAge': '7d', 'max-age': '1d'", "is given twice")]
    [InlineData("'Path': 'news', 'ScopeSeparator': ''", "scope-separator must be")]
    [InlineData("'Path': 'news', 'BoilerplateFile': 'absent.txt'", "'absent.txt' cannot be read")]
    [InlineData("'Path': 'news', 'ReadOnly': true, 'RefreshInterval': 5", "a time such as 00:00:05, not '5'")]
    public async Task A_bad_section_stops_the_start_and_creates_nothing(string members, string expected)
    {
        IHost host = Build(services => services.AddSimilarityIndex<string>(Section(members)));

        Assert.Contains(expected, (await Assert.ThrowsAsync<OptionsValidationException>(() => host.StartAsync())).Message);
        Assert.Empty(Directory.GetFileSystemEntries(Folder.Root));
    }

    [Fact]
    public async Task A_path_alone_opens_the_stored_settings_and_a_misspelt_one_makes_no_index()
    {
        SimilarityIndex.Create(Folder["news"], Space.Text(0.6)).Dispose();

        Assert.Equal(0.6, IndexOf(await Start(services => services.AddSimilarityIndex<string>(Section("'Path': 'news'")))).Space.Threshold);
        await Assert.ThrowsAsync<DirectoryNotFoundException>(() => Start(services => services.AddSimilarityIndex<string>(Section("'Path': 'nwes'"))));
        Assert.False(Directory.Exists(Folder["nwes"]));
    }

    [Theory]
    [InlineData("false", typeof(IndexMismatchException))]
    [InlineData("true", typeof(OptionsValidationException))]
    public async Task Other_settings_than_the_stored_ones_stop_the_start(string readOnly, Type expected)
    {
        SimilarityIndex.Create(Folder["news"], Space.Text(0.6)).Dispose();

        Exception error = await Assert.ThrowsAsync(expected, () => Start(services => services.AddSimilarityIndex<string>(Section($"'Path': 'news', 'Threshold': 0.75, 'ReadOnly': {readOnly}"))));

        Assert.Matches(@"0\.6.*stored.*0\.75", error.Message);
    }

    [Fact]
    public async Task Scopes_ages_numbers_and_boilerplate_are_configured_and_go_by_the_hosts_clock()
    {
        File.WriteAllText(Folder["form.txt"], "Dear team,\r\n", System.Text.Encoding.Unicode);
        SimilarityIndex<string> index = IndexOf(await Start(services => services.AddSimilarityIndex<string>(Section(
            "'Path': 'news', 'ScopeSeparator': '/', 'MAXAGE': '1m', 'same-numbers': true, 'Boilerplate': ['Regards', 'Thanks'], 'BoilerplateFile': 'form.txt'"))));
        var expected = new SpaceOptions { ScopeSeparator = "/", MaxAge = TimeSpan.FromMinutes(1), SameNumbers = true, Boilerplate = "Thanks\nDear team,\nRegards" };

        index.Upsert("acme/1", Stories.Number(1));
        Clock.Advance(TimeSpan.FromMinutes(1));

        Assert.Equal(Space.Text(options: expected).Settings, index.Space.Settings);
        Assert.Equal(0, index.Count);
    }

    [Theory]
    [InlineData("false")]
    [InlineData("true")]
    public async Task A_section_that_names_no_revision_opens_an_index_of_the_first(string readOnly)
    {
        SimilarityIndex.Create(Folder["news"], Space.Text(0.6, options: new() { Revision = 1 })).Dispose();
        string members = $"'Path': 'news', 'Threshold': 0.6, 'ReadOnly': {readOnly}";

        Exception error = await Assert.ThrowsAnyAsync<Exception>(() => Start(services => services.AddSimilarityIndex<string>(Section(members + ", 'Revision': 2"))));

        Assert.Contains("revision", error.Message);
        Assert.Equal("1", IndexOf(await Start(services => services.AddSimilarityIndex<string>(Section(members)))).Space.Settings["revision"]);
    }

    [Fact]
    public async Task Records_are_configured_by_their_fields()
    {
        IHost host = await Start(services => services.AddSimilarityIndex<IReadOnlyDictionary<string, string>>(
            Section("'Path': 'people', 'Space': 'records', 'Fields': 'name:2,phone:1:digits'")));

        Assert.Contains("phone:1:digits", host.Services.GetRequiredService<SimilarityIndex>().Space.Settings["fields"]);
    }
}
