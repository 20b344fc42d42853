using System.Runtime.CompilerServices;
using LshIndex.Hashing;
using LshIndex.Spaces.MinHash;

namespace LshIndex.Spaces.Text;

/// <summary>Normalises text as <see cref="TextFolding"/> describes, from WTF-8 to WTF-8. Part of the file format. Not thread-safe.</summary>
internal sealed class TextFolder(TextFolding folding)
{
    private const byte Space = (byte)' ';
    private const int FirstSyllable = 0xAC00, Syllables = 11172, Vowels = 21, Finals = 28;

    private readonly AsciiFolder _ascii = new(folding);

    // Combining marks that wait for canonical order: combining class, then arrival, then code point, from the top bits down.
    private Buffer<ulong> _marks = new();
    private Buffer<byte> _output = null!;

    /// <summary>Replaces the contents of <paramref name="output"/> with the folded text, which holds no control character.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Fold(ReadOnlySpan<byte> text, Buffer<byte> output)
    {
        _output = output;
        output.Clear();
        while (!text.IsEmpty)
        {
            text = text[(text[0] < 0x80 ? FoldAscii(text) : FoldBeyondAscii(text))..];
        }

        if (output.Count > 0 && EndsInSpace())
        {
            output.Truncate(output.Count - 1);
        }

        _output = null!;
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
            if (info.Kind != CharacterKind.Accent || (folding & TextFolding.StripAccents) == 0)
            {
                _marks.Add(((ulong)info.CombiningClass << 56) | ((ulong)_marks.Count << 24) | (uint)codePoint);
            }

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
                CodePoints.Write(table.Mapped(info, 0), _output);
                break;
            default:
                CodePoints.Write(codePoint, _output);
                break;
        }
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
            CodePoints.Write((int)(mark & 0xFFFFFF), _output);
        }

        _marks = ElementReader.Recycle(_marks);
    }
}
