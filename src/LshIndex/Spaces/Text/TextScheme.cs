using LshIndex.Hashing;
using LshIndex.Spaces.MinHash;

namespace LshIndex.Spaces.Text;

/// <summary>Texts, as the sets of their shingles. The content is the text as given, in WTF-8.</summary>
internal sealed class TextScheme : MinHashScheme<string>, IFoldsText
{
    private static readonly (TextFolding Flag, string Name)[] FoldingNames =
    [
        (TextFolding.KeepCase, "keep-case"), (TextFolding.KeepPunctuation, "keep-punctuation"), (TextFolding.StripAccents, "strip-accents"),
    ];

    private readonly Shingle _shingle;
    private readonly TextFolding _folding;
    private readonly int _revision;
    private readonly bool _sameNumbers;

    public TextScheme(SpaceSettings settings)
        : base(settings, missShare: 1)
    {
        _shingle = settings.Choose("shingle", "chars:5", Shingle.Parse, shingle => shingle.ToString());
        _folding = ReadFolding(settings);
        _revision = settings.Revision();
        _sameNumbers = NumberReader.IsWanted(settings);
        Boilerplate = Boilerplate.Read(settings, _folding, _revision);
    }

    public Boilerplate? Boilerplate { get; }

    public static TextFolding ReadFolding(SpaceSettings settings) =>
        settings.Choose("folding", "default", ParseFolding, FormatFolding);

    public TextFolder CreateFolder() => new(_folding, _revision);

    public override Sketcher<string> CreateSketcher() => new JaccardSketcher<string>(this, Encode, CreateReader());

    public override string Decode(ReadOnlySpan<byte> content) => Wtf8.Decode(content);

    private ShingleReader CreateReader() => new(_shingle, CreateFolder(), MinHasher.ElementKey(Seed))
    {
        Boilerplate = Boilerplate?.CreateFilter(),
        Numbers = _sameNumbers ? new NumberReader() : null,
    };

    private static void Encode(string text, Buffer<byte> content)
    {
        if (text.Length > Limits.ItemBytes / 3)
        {
            InvalidItemException.ThrowIfTooLong(Wtf8.ByteCount(text));
        }

        Wtf8.Encode(text, content);
    }

    private static TextFolding ParseFolding(string text)
    {
        TextFolding folding = TextFolding.Default;
        foreach (string word in text.ToLowerInvariant().Split(',', StringSplitOptions.TrimEntries))
        {
            TextFolding flag = Array.Find(FoldingNames, known => word == known.Name || word == known.Name.Replace("-", "")).Flag;
            folding |= flag != TextFolding.Default || word == "default"
                ? flag
                : throw SpaceSettings.Invalid("folding", text, "default, or a comma list of keep-case, keep-punctuation and strip-accents");
        }

        return folding;
    }

    private static string FormatFolding(TextFolding folding) =>
        folding == TextFolding.Default ? "default" : string.Join(',', Array.FindAll(FoldingNames, known => folding.HasFlag(known.Flag)).Select(known => known.Name));
}
