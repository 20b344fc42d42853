using System.Text;
using BenchmarkDotNet.Attributes;
using LshIndex.Benchmarks.Corpora;
using LshIndex.Hashing;
using LshIndex.Spaces.Text;

namespace LshIndex.Benchmarks.Micro;

/// <summary>Folding a text of about 800 characters.</summary>
public class Folding
{
    private readonly TextFolder _folder = new(TextFolding.Default);
    private readonly Buffer<byte> _output = new();
    private Cycle<byte[]> _texts = null!;

    [Params("ASCII", "Accented", "Cyrillic", "Japanese")]
    public string Script { get; set; } = "";

    [GlobalSetup]
    public void Setup() => _texts = new(new TextCorpus().First(512).Select(text => Encoding.UTF8.GetBytes([.. text.Select(Transliterate)])));

    [Benchmark]
    public int Fold()
    {
        _output.Clear();
        _folder.Fold(_texts.Next(), _output);
        return _output.Count;
    }

    private char Transliterate(char c) => (Script, c) switch
    {
        ("Accented", 'u') => 'ü',
        ("Accented", 'c') => 'ç',
        ("Cyrillic", >= 'a' and <= 'z') => (char)(c - 'a' + 'а'),
        ("Cyrillic", >= 'A' and <= 'Z') => (char)(c - 'A' + 'А'),
        ("Japanese", >= 'a' and <= 'm') => (char)(c - 'a' + 'か'),
        ("Japanese", >= 'A' and <= 'z') => (char)(c + '一'),
        ("Japanese", ' ') => 'の',
        _ => c,
    };
}
