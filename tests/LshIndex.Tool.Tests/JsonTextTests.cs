using System.Text;
using System.Text.Json;
using LshIndex.Tool.Items;

namespace LshIndex.Tool.Tests;

public sealed class JsonTextTests
{
    private static readonly string[] Good =
        ["a", "plain words, long enough for a vector", @"\n", @"\t", @"\r\b\f", @"\\", @"\""", @"\/", @"\u00e9", @"\uD83D\ude00", "é", "日本語", "😀", "\x7F"];

    private static readonly string[] Bad = ["\n", "\0", @"\x", @"\c", @"\u12g4", "\\u123\0", @"\u 123", "é\t"];

    [Fact]
    public void A_string_is_decoded_or_refused_as_System_Text_Json_does()
    {
        var random = new Random(1);
        for (int trial = 0; trial < 3000; trial++)
        {
            string[] parts = random.GetItems(Good, random.Next(12));
            string inner = string.Concat(parts.Select(part => random.Next(40) == 0 ? Bad[random.Next(Bad.Length)] : part));
            string expected = Reference($"\"{inner}\"");
            Assert.Equal(expected, JsonText.Decode(Encoding.UTF8.GetBytes(inner + (trial % 2 == 0 ? "" : "\", \"more\": \"\\n\"}")), out int length));
            Assert.True(expected is null || length == Encoding.UTF8.GetByteCount(inner));
        }
    }

    [Theory]
    [InlineData(@"ends in \")]
    [InlineData(@"ends in \u12")]
    public void An_escape_that_is_cut_short_is_refused(string inner) => Assert.Null(JsonText.Decode(Encoding.UTF8.GetBytes(inner), out _));

    private static string Reference(string json)
    {
        try
        {
            return JsonElement.Parse(json).GetString();
        }
        catch (JsonException)
        {
            return null;
        }
    }
}
