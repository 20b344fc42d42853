using System.Buffers;
using System.IO.Hashing;
using System.Text;
using LshIndex.Hashing;
using LshIndex.Spaces.MinHash;

namespace LshIndex.Spaces.Text;

/// <summary>
/// Finds the numbers in WTF-8 text that is not folded, since folding drops signs and points and lowers powers.
/// Part of the file format: docs/hashing-sets.md has the rules. Not thread-safe.
/// </summary>
internal sealed class NumberReader
{
    private const byte Space = (byte)' ';

    // ASCII digits, and the first byte of anything outside ASCII.
    private static readonly SearchValues<byte> Starts =
        SearchValues.Create([.. "0123456789"u8, .. Enumerable.Range(0xC2, 0x33).Select(first => (byte)first)]);

    private Buffer<byte> _numbers = new();

    private enum Level
    {
        Line,
        Raised,
        Lowered,
    }

    /// <summary>Reads the setting by which items match only if their numbers are the same.</summary>
    public static bool IsWanted(SpaceSettings settings) => settings.OptionalFlag("same-numbers");

    /// <summary>A hash of the numbers, in their order. Zero when there are none.</summary>
    public ulong Digest(ReadOnlySpan<byte> text) => Read(text) is { IsEmpty: false } numbers ? XxHash3.HashToUInt64(numbers) : 0;

    public string[] List(ReadOnlySpan<byte> text) =>
        Encoding.ASCII.GetString(Read(text)).Split(' ', StringSplitOptions.RemoveEmptyEntries);

    private static Level LevelOf(int codePoint) => codePoint switch
    {
        0xB2 or 0xB3 or 0xB9 or (>= 0x2070 and <= 0x207B) => Level.Raised,
        >= 0x2080 and <= 0x2089 => Level.Lowered,
        _ => Level.Line,
    };

    /// <summary>
    /// The ASCII character that a code point stands for in a number: 'a' for a letter that can join a word, '?' for any
    /// other.
    /// </summary>
    private static char Plain(int codePoint)
    {
        if (codePoint < 0x80)
        {
            return codePoint is 'e' or 'E' ? 'e'
                : char.IsAsciiLetter((char)codePoint) ? 'a'
                : codePoint == '\t' ? ' '
                : (char)codePoint;
        }

        UnicodeTable table = UnicodeTable.Instance;
        CharacterInfo info = table[codePoint];
        return codePoint switch
        {
            0x2212 or (>= 0x2010 and <= 0x2013) => '-',
            0xB1 => '~',
            0x66B => '.',
            0x66C => ',',
            (>= 0xA2 and <= 0xA5) or (>= 0x20A0 and <= 0x20C0) => '$',
            _ when info.Kind == CharacterKind.Digit => (char)('0' + info.Value),
            _ when info.Kind == CharacterKind.Composite && table.MappingLength(info) == 1 => Plain(table.Mapped(info, 0)),
            (>= 0xC0 and < 0x2000) and not (0xD7 or 0xF7) when !info.IsUnspaced && info.Kind != CharacterKind.Punctuation => 'a',
            _ => '?',
        };
    }

    /// <summary>Steps back over one character, and any format characters after it. A line feed stands before the text.</summary>
    private static char Previous(ReadOnlySpan<byte> text, ref int position)
    {
        while (position > 0)
        {
            int codePoint = CodePoints.ReadBack(text, ref position);
            if (codePoint < 0x80 || UnicodeTable.Instance[codePoint].Kind != CharacterKind.Format)
            {
                return Plain(codePoint);
            }
        }

        return '\n';
    }

    private static char PreviousPastSpaces(ReadOnlySpan<byte> text, ref int position, char found)
    {
        while (found == ' ')
        {
            found = Previous(text, ref position);
        }

        return found;
    }

    private static bool EndsWord(char plain) => plain is 'a' or 'e' || char.IsAsciiDigit(plain);

    /// <summary>The numbers in ASCII, each after a space. Valid until the next call.</summary>
    private ReadOnlySpan<byte> Read(ReadOnlySpan<byte> text)
    {
        _numbers = ElementReader.Recycle(_numbers);
        for (int position = 0; text[position..].IndexOfAny(Starts) is >= 0 and int skipped;)
        {
            int start = position += skipped;
            int codePoint = CodePoints.Read(text, ref position);
            if (char.IsAsciiDigit(Plain(codePoint)))
            {
                AddPrefix(text, start, LevelOf(codePoint));
                position = AddDigits(text, start, LevelOf(codePoint));
            }
            else
            {
                AddNumbersWithin(codePoint);
            }
        }

        return _numbers.Span;
    }

    /// <summary>Starts a number with what stands before its first digit: the mark of a power, a sign, a leading point.</summary>
    private void AddPrefix(ReadOnlySpan<byte> text, int position, Level level)
    {
        char before = Previous(text, ref position);
        int probe = position;
        bool hasPoint = before == '.' && Previous(text, ref probe) is var further && !EndsWord(further)
            && further is not ('.' or '?' or ')');
        before = hasPoint ? Previous(text, ref position) : before;
        before = before == '$' ? Previous(text, ref position) : before;

        bool isSpaced = before == ' ';
        before = PreviousPastSpaces(text, ref position, before);
        char sign = before is '-' or '+' or '~' ? before : default;
        before = sign == default ? before : Previous(text, ref position);

        probe = position;
        bool isExponent = !isSpaced && before == 'e' && char.IsAsciiDigit(Previous(text, ref probe));
        bool followsWord = EndsWord(before) || before == '-';
        before = PreviousPastSpaces(text, ref position, before);
        bool isPower = level == Level.Raised || before == '^';

        // Elsewhere a minus is a hyphen, a dash or a bullet.
        bool isNegative = isPower || isExponent || (isSpaced ? before is '=' or '(' or ':' : !followsWord);
        _numbers.Add(Space);
        _numbers.Add(isPower ? "^"u8 : isExponent ? "e"u8 : []);
        _numbers.Add(sign switch { '-' when isNegative => "-"u8, '+' => "+"u8, '~' => "+-"u8, _ => [] });
        _numbers.Add(hasPoint ? "."u8 : []);
    }

    /// <summary>Adds digits of one level with the points and commas between them, and returns where they end.</summary>
    private int AddDigits(ReadOnlySpan<byte> text, int position, Level level)
    {
        int end = position;
        for (char separator = default; position < text.Length;)
        {
            int codePoint = CodePoints.Read(text, ref position);
            char plain = Plain(codePoint);
            if (char.IsAsciiDigit(plain) && LevelOf(codePoint) == level)
            {
                if (separator != default)
                {
                    _numbers.Add((byte)separator);
                }

                _numbers.Add((byte)plain);
                (separator, end) = (default, position);
            }
            else if (separator == default && plain is '.' or ',')
            {
                separator = plain;
            }
            else
            {
                break;
            }
        }

        return end;
    }

    /// <summary>Adds the numbers that a character such as ½ or ⑫ holds.</summary>
    private void AddNumbersWithin(int codePoint)
    {
        UnicodeTable table = UnicodeTable.Instance;
        CharacterInfo info = table[codePoint];
        bool afterDigit = false;
        for (int i = 0; info.Kind == CharacterKind.Composite && i < table.MappingLength(info); i++)
        {
            int part = table.Mapped(info, i);
            bool isDigit = part is >= '0' and <= '9';
            if (isDigit)
            {
                _numbers.Add(afterDigit ? [(byte)part] : [Space, (byte)part]);
            }

            afterDigit = isDigit;
        }
    }
}
