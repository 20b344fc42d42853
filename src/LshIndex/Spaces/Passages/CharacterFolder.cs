using System.Runtime.CompilerServices;
using LshIndex.Hashing;
using LshIndex.Spaces.Text;

namespace LshIndex.Spaces.Passages;

/// <summary>What a folded code point does in a token.</summary>
internal enum Role : byte
{
    Letter,
    Digit,
    Mark,
    Break,
    Unspaced,
    Emoji,
}

internal readonly record struct Folded(int CodePoint, Role Role);

/// <summary>
/// Folds a text one character at a time, with the marks that are on it, so that each folded code point has a known
/// origin. The rules are <see cref="TextFolder"/>'s. Not thread-safe.
/// </summary>
internal sealed class CharacterFolder
{
    private const int CacheSize = 4096;

    private readonly TextFolder _folder;
    private readonly Buffer<byte> _guarded = new(), _output = new();
    private readonly Buffer<Folded> _folded = new();

    // Characters of up to 8 bytes that fold to one code point, by those bytes.
    private (ulong Bytes, Folded Folded)[]? _cache;

    public CharacterFolder(TextFolder folder)
    {
        _folder = folder;
        for (byte code = 0; code < Ascii.Length; code++)
        {
            Ascii[code] = FoldAnew([code])[0];
        }
    }

    /// <summary>What each ASCII character folds to when no mark follows it.</summary>
    public Folded[] Ascii { get; } = new Folded[128];

    /// <summary>
    /// Moves past the character at a position and its marks, and returns their folding, valid until the next call.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public ReadOnlySpan<Folded> Read(ReadOnlySpan<byte> text, ref int position)
    {
        int start = position;
        if (text[start] < 0x80 && (start + 1 == text.Length || text[start + 1] < 0x80))
        {
            return Ascii.AsSpan(text[position++], 1);
        }

        position += CodePoints.Length(text[position]);
        for (int next = position; next < text.Length && text[next] >= 0x80 && IsMark(CodePoints.Read(text, ref next));)
        {
            position = next;
        }

        ReadOnlySpan<byte> character = text[start..position];
        ulong bytes = 0;
        foreach (byte part in character)
        {
            bytes = (bytes << 8) | part;
        }

        if (character.Length > sizeof(ulong) || character[0] == 0)
        {
            return FoldAnew(character);
        }

        ref (ulong Bytes, Folded Folded) cached = ref (_cache ??= new (ulong, Folded)[CacheSize])[(Mixer.Mix(bytes) % CacheSize)];
        if (cached.Bytes != bytes)
        {
            ReadOnlySpan<Folded> folded = FoldAnew(character);
            if (folded.Length != 1)
            {
                return folded;
            }

            cached = (bytes, folded[0]);
        }

        return new ReadOnlySpan<Folded>(in cached.Folded);
    }

    private static bool IsMark(int codePoint)
    {
        UnicodeTable table = UnicodeTable.Instance;
        CharacterInfo info = table[codePoint];
        return (info.Kind == CharacterKind.Composite ? table[table.Mapped(info, 0)] : info).IsMark;
    }

    private static Role RoleOf(int codePoint) => codePoint switch
    {
        ' ' => Role.Break,
        < 0x80 => char.IsAsciiDigit((char)codePoint) ? Role.Digit : Role.Letter,
        (>= 0x2600 and <= 0x27BF) or (>= 0x1F000 and <= 0x1FAFF) => Role.Emoji,
        _ => UnicodeTable.Instance[codePoint] switch
        {
            { IsUnspaced: true } => Role.Unspaced,
            { IsMark: true } => Role.Mark,
            { Kind: CharacterKind.Digit } => Role.Digit,
            _ => Role.Letter,
        },
    };

    private ReadOnlySpan<Folded> FoldAnew(ReadOnlySpan<byte> character)
    {
        // Between two letters, since the folder trims spaces.
        _guarded.Clear();
        _guarded.Add((byte)'x');
        _guarded.Add(character);
        _guarded.Add((byte)'x');
        _folder.Fold(_guarded.Span, _output);
        _folded.Clear();
        for (int position = 1; position < _output.Count - 1;)
        {
            int codePoint = CodePoints.Read(_output.Span, ref position);
            _folded.Add(new Folded(codePoint, RoleOf(codePoint)));
        }

        return _folded.Span;
    }
}
