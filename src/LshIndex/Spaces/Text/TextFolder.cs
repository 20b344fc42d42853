using System.Runtime.CompilerServices;
using LshIndex.Hashing;
using LshIndex.Spaces.MinHash;

namespace LshIndex.Spaces.Text;

/// <summary>Normalises text as <see cref="TextFolding"/> describes, from WTF-8 to WTF-8. Part of the file format. Not thread-safe.</summary>
/// <param name="folding">What is kept or stripped.</param>
/// <param name="revision">Revision 2 adds <see cref="Respelling"/> and <see cref="WrappedLines"/>. Both fold ASCII alike.</param>
internal sealed class TextFolder(TextFolding folding, int revision = 1)
{
    private const byte Space = (byte)' ';
    private const int FirstSyllable = 0xAC00, Syllables = 11172, Vowels = 21, Finals = 28;

    private readonly AsciiFolder _ascii = new(folding);
    private readonly bool _respells = revision >= 2;
    private readonly bool _foldsCaseFully = revision >= 2 && !folding.HasFlag(TextFolding.KeepCase);

    // Combining marks that wait for canonical order: combining class, then arrival, then code point, from the top bits down.
    private Buffer<ulong> _marks = new();
    private Buffer<byte> _joined = new();
    private Buffer<byte> _output = null!;

    /// <summary>Replaces the contents of <paramref name="output"/> with the folded text, which holds no control character.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Fold(ReadOnlySpan<byte> text, Buffer<byte> output)
    {
        _output = output;
        output.Clear();
        if (FoldAscii(text) is int read && read < text.Length)
        {
            FoldRest(text, read);
        }

        if (output.Count > 0 && EndsInSpace())
        {
            output.Truncate(output.Count - 1);
        }

        _output = null!;
    }

    /// <summary>Folds a text that is not all ASCII, of which the first bytes have been folded.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void FoldRest(ReadOnlySpan<byte> text, int read)
    {
        ReadOnlySpan<byte> rest = text[read..];
        if (_respells && WrappedLines.Join(text, _joined) is var joined && joined.Length < text.Length)
        {
            _output.Clear();
            rest = joined;
        }

        while (!rest.IsEmpty)
        {
            rest = rest[(rest[0] < 0x80 ? FoldAscii(rest) : FoldBeyondAscii(rest))..];
        }

        _joined = ElementReader.Recycle(_joined);
    }

    private bool EndsInSpace() => _output.Count == 0 || _output.Span[^1] == Space;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int FoldAscii(ReadOnlySpan<byte> text)
    {
        (int start, bool afterSpace) = (_output.Count, EndsInSpace());
        (int read, int written) = _ascii.Fold(text, _output.Extend(text.Length), afterSpace);
        _output.Truncate(start + written);
        return read;
    }

    /// <summary>Folds up to the next ASCII byte, which ends any run of marks, and returns the bytes read.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int FoldBeyondAscii(ReadOnlySpan<byte> text)
    {
        UnicodeTable table = UnicodeTable.Instance;
        int position = 0;
        while (position < text.Length && text[position] >= 0x80)
        {
            int codePoint = CodePoints.Read(text, ref position);
            CharacterInfo info = table[codePoint];
            if (info.Kind == CharacterKind.Composite)
            {
                for (int i = 0; i < table.MappingLength(info); i++)
                {
                    int part = table.Mapped(info, i);
                    Append(part, table[part], table);
                }
            }
            else if (codePoint - FirstSyllable is >= 0 and < Syllables and int syllable)
            {
                AppendHangul(syllable);
            }
            else
            {
                Append(codePoint, info, table);
            }
        }

        FlushMarks();
        return position;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Append(int codePoint, CharacterInfo info, UnicodeTable table)
    {
        if (info.CombiningClass != 0)
        {
            if (info.Kind != CharacterKind.Accent || KeepsAccent(codePoint))
            {
                _marks.Add(((ulong)info.CombiningClass << 56) | ((ulong)_marks.Count << 24) | (uint)codePoint);
            }

            return;
        }

        if (_respells && Respelling.IsOrnament(codePoint))
        {
            return;
        }

        FlushMarks();
        switch (info.Kind)
        {
            case CharacterKind.Format:
                break;
            case CharacterKind.Separator:
            case CharacterKind.Punctuation when (folding & TextFolding.KeepPunctuation) == 0:
                if (!EndsInSpace())
                {
                    _output.Add(Space);
                }

                break;
            case CharacterKind.Capital when (folding & TextFolding.KeepCase) == 0:
                Write(table.Mapped(info, 0));
                break;
            default:
                Write(codePoint);
                break;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Write(int codePoint)
    {
        if (_foldsCaseFully && (codePoint = Respelling.InAnyCase(codePoint)) == Respelling.SharpS)
        {
            _output.Add("ss"u8);
            return;
        }

        CodePoints.Write(_respells ? Respelling.OnAnyKeyboard(codePoint) : codePoint, _output);
    }

    /// <summary>Marks wait for their order, so the output ends in the letter that this one is on.</summary>
    private bool KeepsAccent(int mark)
    {
        bool strips = (folding & TextFolding.StripAccents) != 0;
        if (!_foldsCaseFully)
        {
            return !strips;
        }

        int end = _output.Count;
        return mark == Respelling.IotaSubscript
            || !(strips || (end > 0 && Respelling.DependsOnCase(CodePoints.ReadBack(_output.Span, ref end), mark)));
    }

    private void AppendHangul(int syllable)
    {
        FlushMarks();
        CodePoints.Write(0x1100 + (syllable / (Vowels * Finals)), _output);
        CodePoints.Write(0x1161 + (syllable / Finals % Vowels), _output);
        if (syllable % Finals != 0)
        {
            CodePoints.Write(0x11A7 + (syllable % Finals), _output);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void FlushMarks()
    {
        if (_marks.Count > 0)
        {
            WriteMarksInOrder();
        }
    }

    private void WriteMarksInOrder()
    {
        _marks.Span.Sort();
        foreach (ulong mark in _marks.Span)
        {
            int codePoint = (int)(mark & 0xFFFFFF);
            CodePoints.Write(_foldsCaseFully && codePoint == Respelling.IotaSubscript ? Respelling.Iota : codePoint, _output);
        }

        _marks = ElementReader.Recycle(_marks);
    }
}
