using System.IO.Hashing;
using System.Runtime.CompilerServices;
using System.Text;
using LshIndex.Hashing;
using LshIndex.Spaces.MinHash;

namespace LshIndex.Spaces.Text;

/// <summary>Folds a text and slides a window of characters or words over it. A shingle is the bytes in the window. Part of the file format.</summary>
internal sealed class ShingleReader(Shingle shingle, TextFolder folder, ulong elementKey) : ElementReader
{
    private const byte Space = (byte)' ';

    private readonly ulong[] _block = new ulong[BlockLength];
    private readonly bool _ofWords = shingle.OfWords;
    private Buffer<byte> _text = new();
    private Buffer<byte> _spare = new();
    private int _length;
    private ulong _key;

    // The next shingle is the bytes from _start to _end. There is none once _end is past _length.
    private int _start;
    private int _end;

    public BoilerplateFilter? Boilerplate { get; init; }

    /// <summary>When set, a text's numbers key the hashes of its shingles, so that texts with other numbers share none.</summary>
    public NumberReader? Numbers { get; init; }

    public override int MostLeft => _length - _end + 1;

    public override void Open(ReadOnlySpan<byte> content)
    {
        content = Boilerplate is null ? content : Boilerplate.Strip(content);
        _key = elementKey ^ (Numbers?.Digest(content) ?? 0);
        folder.Fold(content, _text);
        if (_ofWords && !Ascii.IsValid(_text.Span))
        {
            SpaceOutWords(_text.Span, _spare);
            (_text, _spare) = (_spare, Recycle(_text));
        }

        _length = _text.Count;
        _text.Extend(PackedShingles.Padding).Clear();
        (_start, _end) = (0, _length == 0 ? 1 : 0);
        for (int units = 0; units < shingle.Length && _end < _length; units++)
        {
            _end = _ofWords ? WordEnd(_text.Span, _end + 1) : _end + CodePoints.Length(_text.Span[_end]);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override ReadOnlySpan<ulong> Read()
    {
        ReadOnlySpan<byte> text = _text.Span;
        Span<ulong> block = _block;
        ulong key = _key;
        (int start, int end, int length, int count) = (_start, _end, _length, 0);
        int asciiWindow = _ofWords || shingle.Length > PackedShingles.LongestBytes ? -1 : shingle.Length;
        while (count < block.Length && end <= length)
        {
            int bytes = end - start;
            if (bytes == asciiWindow && AsciiAhead(text[start..length], bytes + block.Length - count - 1) - bytes is > 0 and int steps)
            {
                // While the window is all ASCII it moves a byte at a time. The last such shingle is left for below, which steps on from it.
                PackedShingles.HashEach(text[start..], bytes, key, block.Slice(count, steps));
                (start, end, count) = (start + steps, end + steps, count + steps);
            }

            block[count++] = bytes <= PackedShingles.LongestBytes ? PackedShingles.Hash(text[start..], bytes, key) : XxHash3.HashToUInt64(text[start..end], (long)key);
            if (end == length)
            {
                end++;
            }
            else if (_ofWords)
            {
                (start, end) = (WordEnd(text, start) + 1, WordEnd(text, end + 1));
            }
            else
            {
                (start, end) = (start + CodePoints.Length(text[start]), end + CodePoints.Length(text[end]));
            }
        }

        (_start, _end) = (start, end);
        return block[..count];
    }

    public override void Close() => _text = Recycle(_text);

    private static int AsciiAhead(ReadOnlySpan<byte> text, int most)
    {
        text = text[..Math.Min(most, text.Length)];
        return text.IndexOfAnyExceptInRange((byte)0, (byte)0x7F) is >= 0 and int other ? other : text.Length;
    }

    /// <summary>Puts spaces around each character of a script written without them. Marks stay with the character before.</summary>
    private static void SpaceOutWords(ReadOnlySpan<byte> text, Buffer<byte> output)
    {
        UnicodeTable table = UnicodeTable.Instance;
        bool afterUnspaced = false;
        for (int position = 0; position < text.Length;)
        {
            int start = position;
            CharacterInfo info = table[CodePoints.Read(text, ref position)];
            if (!info.IsMark)
            {
                if ((info.IsUnspaced || afterUnspaced) && start > 0 && text[start - 1] != Space && text[start] != Space)
                {
                    output.Add(Space);
                }

                afterUnspaced = info.IsUnspaced;
            }

            output.Add(text[start..position]);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int WordEnd(ReadOnlySpan<byte> text, int from) => text[from.._length].IndexOf(Space) is >= 0 and int space ? from + space : _length;
}
