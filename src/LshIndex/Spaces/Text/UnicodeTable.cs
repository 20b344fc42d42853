using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace LshIndex.Spaces.Text;

/// <summary>What folding does with a code point.</summary>
internal enum CharacterKind
{
    Plain,
    Separator,
    Punctuation,
    Format,
    Accent,
    Composite,
    Capital,
    Digit,
}

/// <summary>One code point's entry in the table.</summary>
internal readonly struct CharacterInfo(uint bits)
{
    public int CombiningClass => (byte)bits;

    public CharacterKind Kind => (CharacterKind)((bits >> 8) & 7);

    /// <summary>Whether it belongs to a script that is written without spaces.</summary>
    public bool IsUnspaced => (bits & (1 << 11)) != 0;

    public bool IsMark => (bits & (1 << 12)) != 0;

    /// <summary>A digit's value; for a composite or a capital, where its mapping starts.</summary>
    public int Value => (int)(bits >> 16);
}

/// <summary>
/// The Unicode 15.0 data that folding needs, loaded when the first text outside ASCII arrives. The runtime's own data differs
/// between systems and is absent under invariant globalization. tools/UnicodeTables writes the file and holds its licence.
/// </summary>
/// <remarks>
/// Little-endian: the number of entries and of mapped code points (32 bits each); a 16-bit block number for every 64 code points;
/// the blocks' 32-bit entries; the mappings, as 32-bit code points with the length in the top byte of the first.
/// </remarks>
internal sealed class UnicodeTable
{
    private const int BlockBits = 6;
    private const int CodePointMask = 0xFFFFFF;

    private readonly ushort[] _blocks;
    private readonly uint[] _entries;
    private readonly int[] _mappings;

    private UnicodeTable()
    {
        using var reader = new BinaryReader(typeof(UnicodeTable).Assembly.GetManifestResourceStream("unicode-15.bin")!);
        (_entries, _mappings, _blocks) = (new uint[reader.ReadInt32()], new int[reader.ReadInt32()], new ushort[0x110000 >> BlockBits]);
        reader.BaseStream.ReadExactly(MemoryMarshal.AsBytes(_blocks.AsSpan()));
        reader.BaseStream.ReadExactly(MemoryMarshal.AsBytes(_entries.AsSpan()));
        reader.BaseStream.ReadExactly(MemoryMarshal.AsBytes(_mappings.AsSpan()));
    }

    // Threads that race here each load an equal table.
    public static UnicodeTable Instance => field ??= new();

    public CharacterInfo this[int codePoint]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => new(_entries[(_blocks[codePoint >> BlockBits] << BlockBits) | (codePoint & ((1 << BlockBits) - 1))]);
    }

    /// <summary>The length of a composite's full compatibility decomposition.</summary>
    public int MappingLength(CharacterInfo info) => _mappings[info.Value] >> 24;

    /// <summary>One code point of a composite's decomposition, or a capital's lower case at index 0.</summary>
    public int Mapped(CharacterInfo info, int index) => _mappings[info.Value + index] & CodePointMask;
}
