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

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ulong Extend(ulong hash, Folded next) =>
        BitOperations.RotateLeft((hash + (uint)next.CodePoint) * Mixer.Golden, 32);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ulong StemHash(int letters, ulong stem) =>
        (Mixer.Mix(stem) | 1) * (letters >= PassageRules.StemLetters ? 1UL : 0);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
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
        var token = new OpenToken(_key, tokens);
        for (int position = 0; position < text.Length;)
        {
            if (text[position] < 0x80 && !token.IsOpen)
            {
                int read = AppendPlainWords(text[position..], offset, tokens);
                (position, offset) = (position + read, offset + read);
                if (position == text.Length)
                {
                    break;
                }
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

    /// <summary>
    /// The quick way through ASCII. It stops before the word or space that touches anything else, and returns the bytes
    /// read.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int AppendPlainWords(ReadOnlySpan<byte> text, int offset, Buffer<Token> tokens)
    {
        ReadOnlySpan<Folded> ascii = _characters.Ascii;
        for (int start = 0, end; start < text.Length; start = end + 1)
        {
            (ulong hash, ulong stem, Role roles) = (_key, 0, Role.Letter);
            for (end = start; end < text.Length; end++)
            {
                if (text[end] >= ascii.Length)
                {
                    return Math.Max(end == start ? start - 1 : start, 0);
                }

                Folded folded = ascii[text[end]];
                if (folded.Role == Role.Break)
                {
                    break;
                }

                hash = Extend(hash, folded);
                stem = end - start == PassageRules.StemLetters - 1 ? hash : stem;
                roles |= folded.Role;
            }

            if (end > start)
            {
                ulong stemHash = StemHash(end - start, roles == Role.Digit ? hash : stem);
                tokens.Add(new Token(Mixer.Mix(hash), stemHash, 0, offset + start, offset + end));
            }
        }

        return text.Length;
    }

    private struct OpenToken(ulong key, Buffer<Token> tokens)
    {
        private ulong _hash, _stem;
        private int _length, _character, _start, _end;
        private bool _standsAlone, _hasDigit;

        public readonly bool IsOpen => _length > 0;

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

            _hash = Extend(_hash, folded);
            _stem = _length == PassageRules.StemLetters ? _hash : _stem;
            _hasDigit |= folded.Role == Role.Digit;
            _end = end;
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Close()
        {
            if (_length > 0)
            {
                ulong stem = _standsAlone ? 0 : StemHash(_length, _hasDigit ? _hash : _stem);
                tokens.Add(new Token(Mixer.Mix(_hash), stem, _character, _start, _end));
                _length = 0;
            }
        }
    }
}
