namespace LshIndex.Tool.Tests;

public sealed class FieldTests : Workbench
{
    [Theory]
    [InlineData("""{"data":{"body":"b"}}""", "DATA.body", "b")]
    [InlineData("""{"data":{"body":"path"},"data.body":"name"}""", "data.body", "name")]
    [InlineData("""{"a":{"b":{"c":"path"},"b.c":"name"}}""", "a.b.c", "name")]
    [InlineData("""{"title":"t","body":"b","title,body":"name"}""", "title,body", "name")]
    [InlineData("""{"data":{"body":"b"},"title":"t","none":null}""", "title, none, data.body", "t\nb")]
    [InlineData("""{"data":null}""", "data.body", "")]
    [InlineData("""{"answers":[{"said":"x"},{"said":"y"}]}""", "answers.said", "x\ny")]
    [InlineData("""{"answers":[{"said":"x"},{"said":"y"}]}""", "answers.1.said", "y")]
    [InlineData("""{"m":[{"role":"system","content":"s"},{"role":"user","content":[{"type":"image"},{"text":"u"}]},{"content":null}]}""", "m", "u")]
    [InlineData("""{"m":[{"role":"system","content":"s"},{"role":"user","content":"u"}]}""", "m.content", "s\nu")]
    [InlineData("""{"conversations":[{"from":"human","value":"q"},{"from":"gpt","value":"a"}]}""", "", "q\na")]
    [InlineData("""{"text":NaN,"views":-Infinity}""", "", "")]
    [InlineData("""{"text":"\"NaN\" or Infinity","views":NaN}""", "", "\"NaN\" or Infinity")]
    public void A_field_is_a_name_a_path_a_list_or_a_conversation(string record, string field, string text) =>
        Assert.Equal([$"1={text}"], Load(Save("a.json", record), null, field == "" ? [] : ["--field", field]));

    [Fact]
    public void Paths_and_lists_work_for_ids_tables_and_other_spaces()
    {
        string json = Save("a.jsonl", """{"meta":{"id":7},"tags":[{"name":"x"},{"name":"y"}],"at":{"town":"Leeds"},"name":"Ann"}""");
        Assert.Equal(["""7=["x","y"]"""], Load(json, ["--space", "set"], "--id", "meta.id", "--field", "tags.name"));
        Assert.Equal(["""1={"name":"Ann","at.town":"Leeds"}"""], Load(json, ["--space", "records", "--fields", "name,at.town"]));

        string table = Save("a.csv", "Tickets\n\ntitle;body;\"a,b\";data\nt;b;ab;\"{\"\"x\"\":\"\"inner\"\"}\"\n");
        Assert.Equal(["1=b\nt\ninner"], Load(table, null, "--field", "body,title,data.x"));
        Assert.Equal(["1=ab"], Load(table, null, "--field", "a,b"));
    }

    [Fact]
    public void A_field_that_is_not_there_is_named()
    {
        string json = Save("a.jsonl", """{"title":"t","data":{"body":"b"},"links":[{"to":"x"}]}""");
        Run("dedup", json, "--field", "data.bdy").Failed(1, "data.bdy", "'title', 'data'");
        Run("dedup", json, "--field", "links").Failed(1, "an array");
        Assert.Contains("no field 'bdy'", Run("dedup", json, "--field", "title,bdy").Succeeded().Error);
        string table = Save("a.csv", "title,body\nt,b\n");
        Run("dedup", table, "--field", "title,bdy").Failed(1, "no column 'bdy'");
        Run("dedup", table, "--field", "body.x").Failed(1, "line 2", "JSON");
    }

    [Theory]
    [InlineData("{\"items\":[", "]}")]
    [InlineData("{\n \"links\": [{\"to\": \"]\"}],\n \"value\": [", "\n ],\n \"next\": {\"page\": [2, NaN]}\n}\n")]
    [InlineData("{\"hits\": {\"total\": 3, \"hits\": [", "]}, \"took\": 5}")]
    [InlineData("{\"messages\": [", "]}")]
    public void Records_are_found_inside_one_object_and_kept_inside_it(string before, string after)
    {
        string[] records = Jsonl(("a", Storm), ("b", StormAgain), ("c", Wheat)).Split('\n')[..3];
        string file = before + string.Join(',', records) + after;
        Assert.Equal("a: b", Run("dedup", Save("a.json", file), "--keep", At("kept.json")).Succeeded().Groups);
        Assert.Equal($"{before}{records[0]},{records[2]}{after}", File.ReadAllText(At("kept.json")));
        Assert.Equal("a: b", Pipe(new TrickleStream(Encode(file), 7), "dedup", "-").Succeeded().Groups);
        Run("dedup", Save("cut.json", file.TrimEnd()[..^1])).Failed(1, "cut short");
    }

    [Theory]
    [InlineData("{\"replies\":[{\"text\":\"inner\"}],\"text\":\"outer\"}", "1=outer")]
    [InlineData("{\"replies\":[{\"text\":\"inner\"}]}\n{\"text\":\"second\"}", "2=second")]
    public void A_record_that_holds_others_is_still_a_record(string file, string item) =>
        Assert.Equal([item], Load(Save("a.json", file), null, "--skip-bad"));

    [Fact]
    public void Markup_is_stripped_on_request_from_texts_and_records()
    {
        string table = Save("a.csv", "id,text\n1,<p>Fish &amp; <b>chips</b></p>\n2,a<b and so on\n");
        Assert.Equal(["1=Fish & chips", "2=a<b and so on"], Load(table, null, "--strip-html"));
        Assert.Equal("Fish & chips",
            Load(table, ["--space", "records", "--fields", "text"], "--strip-html")[0].Split('"')[3].Replace(@"\u0026", "&"));
        Assert.DoesNotContain("--strip-html", Run("dedup", Save("b.csv", "id,text\n1,Shares of <BRK> and <P> rose\n")).Error);
    }
}
