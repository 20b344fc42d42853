using System.Numerics;
using System.Runtime.CompilerServices;
using LshIndex.Hashing;
using LshIndex.Spaces.Text;

namespace LshIndex.Spaces.Passages;

/// <summary>Cuts WTF-8 text into tokens that know their place in it. Part of the file format. Not thread-safe.</summary>
/// <param name="folder">Folds each character.</param>
/// <param name="boilerplate">Knows the lines that give no tokens.</param>
/// <param name="seed">Selects the hash function.</param>
internal sealed class Tokenizer(TextFolder folder, BoilerplateFilter? boilerplate, ulong seed)
{
    private readonly CharacterFolder _characters = new(folder);
    private readonly ulong _key = Mixer.Combine(seed, 0);

    /// <summary>Replaces the contents of <paramref name="tokens"/>.</summary>
    /// <exception cref="InvalidItemException">There are too many.</exception>
    public void Read(ReadOnlySpan<byte> text, Buffer<Token> tokens)
    {
        tokens.Clear();
        if (boilerplate is null)
        {
            Append(text, 0, tokens);
            return;
        }

        int offset = 0;
        foreach (Range range in text.SplitAny("\n\r"u8))
        {
            ReadOnlySpan<byte> line = text[range];
            offset = 1 + (boilerplate.Contains(line) ? offset + Utf16Length(line) : Append(line, offset, tokens));
        }
    }

    private static int Utf16Length(ReadOnlySpan<byte> text)
    {
        int length = 0;
        foreach (byte part in text)
        {
            length += part switch { >= 0xF0 => 2, >= 0x80 and < 0xC0 => 0, _ => 1 };
        }

        return length;
    }

    /// <summary>Takes the offset of the text's start in UTF-16 units, and returns that of its end.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int Append(ReadOnlySpan<byte> text, int offset, Buffer<Token> tokens)
    {
        Folded[] ascii = _characters.Ascii;
        var token = new OpenToken(_key, tokens);
        for (int position = 0; position < text.Length;)
        {
            if (text[position] < 0x80 && (position + 1 == text.Length || text[position + 1] < 0x80))
            {
                token.Take(ascii[text[position++]], offset, ++offset);
                continue;
            }

            int next = position;
            ReadOnlySpan<Folded> character = _characters.Read(text, ref next);
            int end = offset + Utf16Length(text[position..next]);
            foreach (Folded folded in character)
            {
                token.Take(folded, offset, end);
            }

            (position, offset) = (next, end);

            // Only characters that fold to several words, such as U+FDFA, give more tokens than units.
            if (tokens.Count > PassageScheme.LongestText)
            {
                throw new InvalidItemException($"folds to more words than the limit of {PassageScheme.LongestText}");
            }
        }

        token.Close();
        return offset;
    }

    private struct OpenToken(ulong key, Buffer<Token> tokens)
    {
        private ulong _hash, _stem;
        private int _length, _character, _start, _end;
        private bool _standsAlone, _hasDigit;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Take(Folded folded, int start, int end)
        {
            if (folded.Role >= Role.Break || (_standsAlone && folded.Role != Role.Mark))
            {
                Close();
                if (folded.Role == Role.Break)
                {
                    return;
                }
            }

            if (_length++ == 0)
            {
                (_hash, _start, _hasDigit) = (key, start, false);
                _standsAlone = folded.Role >= Role.Unspaced;
                _character = folded.Role == Role.Unspaced ? folded.CodePoint : 0;
            }

            _hash = BitOperations.RotateLeft((_hash + (uint)folded.CodePoint) * Mixer.Golden, 32);
            _stem = _length == PassageRules.StemLetters ? _hash : _stem;
            _hasDigit |= folded.Role == Role.Digit;
            _end = end;
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Close()
        {
            if (_length > 0)
            {
                bool isLong = _length >= PassageRules.StemLetters && !_standsAlone;
                ulong stem = isLong ? Mixer.Mix(_hasDigit ? _hash : _stem) | 1 : 0;
                tokens.Add(new Token(Mixer.Mix(_hash), stem, _character, _start, _end));
                _length = 0;
            }
        }
    }
}
