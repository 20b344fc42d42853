using System.Buffers;
using System.Runtime.InteropServices;
using System.Text;
using LshIndex.Documents.Limits;

namespace LshIndex.Documents.Formats;

/// <summary>The text of an RTF file, in one pass over its bytes.</summary>
internal sealed class RtfText(Budget budget)
{
    private const int DeepestNesting = 100_000;

    private static readonly SearchValues<byte> Letters =
        SearchValues.Create("abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ"u8);

    private readonly TextBuilder _body = new(budget);
    private readonly TextBuilder _margins = new(budget);
    private readonly Stack<Group> _outer = [];
    private readonly Dictionary<int, Encoding?> _fonts = [];
    private readonly List<byte> _undecoded = [];
    private Group _group = new() { Fallbacks = 1, Font = -1 };
    private Encoding _encoding = TextEncodings.Western;
    private int _defaultFont;
    private int _fallbacksLeft;
    private bool _isOptional;

    private TextBuilder? Target =>
        _group.IsHidden || _group.IsDeleted || _group.IsMuted ? null : _group.IsMargin ? _margins : _body;

    public static string Extract(ReadOnlySpan<byte> rtf, Budget budget)
    {
        var reader = new RtfText(budget);
        int at = rtf.IndexOf(@"{\rtf"u8) is >= 0 and int start
            ? start
            : throw new InvalidDataException("There is no RTF header.");
        do
        {
            at = at < rtf.Length ? reader.ReadToken(rtf, at) : throw new InvalidDataException("A group is not closed.");
        }
        while (reader._outer.Count > 0);

        foreach (string line in reader._margins.ToString().Split('\n').Distinct())
        {
            reader._body.AppendLines(line);
        }

        return reader._body.ToString();
    }

    private static string? CharacterOf(string word) => word switch
    {
        "tab" or "cell" or "nestcell" or "emspace" or "enspace" or "qmspace" or "~" => " ",
        "_" => "-",
        "emdash" => "—",
        "endash" => "–",
        "bullet" => "•",
        "lquote" => "‘",
        "rquote" => "’",
        "ldblquote" => "“",
        "rdblquote" => "”",
        "zwj" => "\u200D",
        "zwnj" => "\u200C",
        _ => null,
    };

    private static Encoding? EncodingOfCharset(int charset) => TextEncodings.OfCodePage(charset switch
    {
        0 => 1252,
        77 => 10000,
        78 => 10001,
        79 => 10003,
        80 => 10008,
        81 => 10002,
        85 => 10006,
        88 => 10029,
        89 => 10007,
        128 => 932,
        129 => 949,
        134 => 936,
        136 => 950,
        161 => 1253,
        162 => 1254,
        163 => 1258,
        177 => 1255,
        178 => 1256,
        186 => 1257,
        204 => 1251,
        222 => 874,
        238 => 1250,
        254 => 437,
        255 => 850,
        _ => 0,
    });

    /// <returns>Where the next token starts.</returns>
    private int ReadToken(ReadOnlySpan<byte> rtf, int at)
    {
        switch (rtf[at..])
        {
            case [(byte)'{', ..]:
                EndRun();
                _outer.Push(_outer.Count < DeepestNesting ? _group : throw budget.TooDeep());
                return at + 1;
            case [(byte)'}', ..]:
                EndRun();
                _group = _outer.Pop();
                return at + 1;
            case [(byte)'\r' or (byte)'\n' or 0, ..]:
                return at + 1;
            case [(byte)'\\', (byte)'\'', _, _, ..]:
                AddByte(Convert.FromHexString(rtf.Slice(at + 2, 2))[0]);
                return at + 4;
            case [(byte)'\\', (byte)'\\' or (byte)'{' or (byte)'}', ..]:
                AddByte(rtf[at + 1]);
                return at + 2;
            case [(byte)'\\', _, ..]:
                return ReadControl(rtf, at + 1);
            default:
                AddByte(rtf[at]);
                return at + 1;
        }
    }

    private int ReadControl(ReadOnlySpan<byte> rtf, int at)
    {
        bool isFallback = _fallbacksLeft > 0;
        EndRun();
        int letters = rtf[at..Math.Min(at + 32, rtf.Length)].IndexOfAnyExcept(Letters);
        string word = Encoding.Latin1.GetString(rtf.Slice(at, Math.Max(letters, 1)));
        at += word.Length;
        int? number = null;
        if (letters > 0)
        {
            int sign = rtf[at] == '-' ? 1 : 0;
            int digits = rtf[(at + sign)..].IndexOfAnyExceptInRange((byte)'0', (byte)'9');
            if (digits > 0)
            {
                number = int.TryParse(rtf.Slice(at, sign + digits), out int value) ? value : 0;
                at += sign + digits;
            }

            at += rtf[at] == ' ' ? 1 : 0;
        }

        if (!isFallback || CharacterOf(word) is null)
        {
            Obey(word, number);
        }

        return word == "bin" ? checked(at + Math.Max(number ?? 0, 0)) : at;
    }

    private void Obey(string word, int? number)
    {
        // A group that starts with \* is for readers who know its word.
        _group.IsHidden |= _isOptional && word is not ("shpinst" or "footnote" or "ud" or "moMath" or "moMathPara");
        _isOptional = word == "*";
        switch (word)
        {
            case "u" when number is int unit:
                Target?.Append(unit > char.MaxValue && Rune.IsValid(unit) ? char.ConvertFromUtf32(unit) : $"{(char)unit}");
                _fallbacksLeft = _group.Fallbacks;
                break;
            case "uc":
                _group.Fallbacks = number ?? 1;
                break;
            case "par" or "line" or "row" or "page" or "sect" or "column" or "\n" or "\r":
                Target?.EndLine();
                break;
            case "f":
                _group.Font = number ?? 0;
                break;
            case "deff":
                _defaultFont = number ?? 0;
                break;
            case "fcharset" or "cpg":
                _fonts[_group.Font] = word == "cpg" ? TextEncodings.OfCodePage(number ?? 0) : EncodingOfCharset(number ?? 0);
                break;
            case "ansicpg" or "mac" or "pc" or "pca":
                _encoding = TextEncodings.OfCodePage(
                    word switch { "mac" => 10000, "pc" => 437, "pca" => 850, _ => number ?? 0 }) ?? _encoding;
                break;
            case "plain":
                (_group.Font, _group.IsDeleted) = (-1, false);
                break;
            case "upr" or "moMath" or "moMathPara" or "ud" or "mr":
                _group.IsMuted = word is not ("ud" or "mr");
                break;
            case "deleted":
                _group.IsDeleted = number != 0;
                break;
            case "footnote" or "shptxt" or "header" or "headerl" or "headerr" or "headerf" or "footer" or "footerl"
                or "footerr" or "footerf":
                _group.IsMargin = true;
                Target?.EndLine();
                break;
            case "fonttbl" or "colortbl" or "stylesheet" or "info" or "pict" or "objdata" or "fldinst" or "listtext" or "pntext"
                or "nonshppict" or "shprslt" or "sp" or "nonesttables" or "xe" or "tc" or "annotation" or "revtbl" or "filetbl":
                _group.IsHidden = true;
                break;
            default:
                Target?.Append(CharacterOf(word));
                break;
        }
    }

    // After a \u come some bytes for readers that lack Unicode.
    private void AddByte(byte value)
    {
        if (_fallbacksLeft > 0)
        {
            _fallbacksLeft--;
        }
        else if (Target is not null)
        {
            _undecoded.Add(value);
            budget.CheckText(_undecoded.Count / 2);
        }
    }

    // A character may take two bytes, so a run is decoded whole.
    private void EndRun()
    {
        budget.StartStep();
        budget.Check();
        _fallbacksLeft = 0;
        if (_undecoded.Count > 0)
        {
            Encoding encoding = _fonts.GetValueOrDefault(_group.Font < 0 ? _defaultFont : _group.Font) ?? _encoding;
            Target?.Append(encoding.GetString(CollectionsMarshal.AsSpan(_undecoded)));
            _undecoded.Clear();
        }
    }

    /// <summary>
    /// What a group inherits. Text in the margin is what stands apart from the body: notes, boxes, headers and footers.
    /// In a muted group only some inner ones show: the Unicode twin of a text, and the runs of an equation.
    /// </summary>
    private record struct Group(int Font, int Fallbacks, bool IsHidden, bool IsDeleted, bool IsMuted, bool IsMargin);
}
