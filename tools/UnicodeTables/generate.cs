#:property PublishAot=false

// Writes the folding table that the library embeds; UnicodeTable.cs describes its layout.
//   dotnet run tools/UnicodeTables/generate.cs -- UCD_FOLDER src/LshIndex/Spaces/Text/unicode-15.bin
// The table is part of the file format: another Unicode version would change the signatures of stored texts.
using System.Globalization;

const int CodePoints = 0x110000, BlockSize = 64;
const uint Separator = 1, Punctuation = 2, Format = 3, Accent = 4, Composite = 5, Capital = 6, Digit = 7;
const uint UnspacedBit = 1 << 11, MarkBit = 1 << 12;

string[] unspacedScripts =
[
    "Han", "Hiragana", "Katakana", "Bopomofo", "Yi", "Tangut", "Nushu", "Khitan_Small_Script", "Thai", "Lao", "Khmer", "Myanmar",
    "Tai_Le", "New_Tai_Lue", "Tai_Tham", "Tai_Viet", "Ahom", "Javanese", "Balinese",
];

// Kana repeat and length marks, which Unicode gives to no one script.
int[] unspacedExtras = [0x3006, 0x3031, 0x3032, 0x3033, 0x3034, 0x3035, 0x30FC];

// The general diacritics, and the optional vowel points of Hebrew and Arabic. Other scripts spell with their marks.
(int First, int Last)[] accentRanges = [(0x300, 0x36F), (0x591, 0x5C7), (0x64B, 0x65F), (0x670, 0x670), (0x1AB0, 0x1AFF), (0x1DC0, 0x1DFF), (0xFE20, 0xFE2F)];

if (args is not [string folder, string output] || !File.ReadLines(Path.Combine(folder, "Scripts.txt")).First().Contains("-15.0.0"))
{
    Console.Error.WriteLine("Give a folder that holds version 15.0.0 of the Unicode Character Database, and the file to write.");
    return 2;
}

SortedDictionary<int, string[]> characters = new(Rows("UnicodeData.txt").ToDictionary(row => Hex(row[0])));
var entries = new uint[CodePoints];
List<uint> mappings = [];
foreach ((int codePoint, string[] row) in characters)
{
    (string category, uint combiningClass) = (row[2], uint.Parse(row[3], CultureInfo.InvariantCulture));
    (uint kind, uint value) =
        row[5] != "" ? (Composite, AddMapping([.. Decompose(codePoint)]))
        : category[0] == 'Z' || category == "Cc" ? (Separator, 0)
        : category[0] == 'P' ? (Punctuation, 0)
        : category == "Cf" ? (Format, 0)
        : category == "Nd" ? (Digit, uint.Parse(row[6], CultureInfo.InvariantCulture))
        : row[13] != "" ? (Capital, AddMapping([Hex(row[13])]))
        : combiningClass > 1 && accentRanges.Any(range => codePoint >= range.First && codePoint <= range.Last) ? (Accent, 0)
        : (0u, 0u);
    entries[codePoint] = combiningClass | (kind << 8) | (category[0] == 'M' ? MarkBit : 0) | (value << 16);
}

foreach (int codePoint in Rows("Scripts.txt").Where(row => unspacedScripts.Contains(row[1])).SelectMany(row => Range(row[0])).Concat(unspacedExtras))
{
    entries[codePoint] |= UnspacedBit;
}

OrderedDictionary<string, uint[]> blocks = [];
List<int> blockNumbers = [];
foreach (uint[] block in entries.Chunk(BlockSize))
{
    blocks.TryAdd(string.Join(' ', block), block, out int number);
    blockNumbers.Add(number);
}

using var writer = new BinaryWriter(File.Create(output));
writer.Write(blocks.Count * BlockSize);
writer.Write(mappings.Count);
blockNumbers.ForEach(number => writer.Write(checked((ushort)number)));
blocks.Values.SelectMany(block => block).Concat(mappings).ToList().ForEach(writer.Write);
return 0;

IEnumerable<string[]> Rows(string file) =>
    from line in File.ReadLines(Path.Combine(folder, file))
    let data = line.Split('#')[0]
    where data.Contains(';')
    select data.Split(';', StringSplitOptions.TrimEntries);

IEnumerable<int> Decompose(int codePoint)
{
    // Hangul syllables decompose by rule, and a few enclosed characters map to them.
    if (codePoint - 0xAC00 is >= 0 and < 11172 and int syllable)
    {
        int[] jamo = [0x1100 + (syllable / 588), 0x1161 + (syllable % 588 / 28), 0x11A7 + (syllable % 28)];
        return syllable % 28 == 0 ? jamo[..2] : jamo;
    }

    return characters.TryGetValue(codePoint, out string[]? row) && row[5] != ""
        ? row[5].Split(' ').Where(part => part[0] != '<').Select(Hex).SelectMany(Decompose)
        : [codePoint];
}

ushort AddMapping(int[] codePoints)
{
    ushort start = checked((ushort)mappings.Count);
    mappings.AddRange(codePoints.Select((codePoint, i) => (uint)codePoint | (i == 0 ? (uint)codePoints.Length << 24 : 0)));
    return start;
}

static IEnumerable<int> Range(string text) => text.Split("..") is [string first, string last] ? Enumerable.Range(Hex(first), Hex(last) - Hex(first) + 1) : [Hex(text)];

static int Hex(string digits) => int.Parse(digits, NumberStyles.HexNumber, CultureInfo.InvariantCulture);
