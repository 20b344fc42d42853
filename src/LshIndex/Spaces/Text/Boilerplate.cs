using System.IO.Hashing;
using LshIndex.Hashing;
using LshIndex.Spaces.MinHash;

namespace LshIndex.Spaces.Text;

/// <summary>Lines that take no part in a comparison. A line of a text is one of them if it folds alike. Immutable.</summary>
internal sealed class Boilerplate
{
    private const string Setting = "boilerplate";

    // Every segment's header repeats the settings.
    private const int MostBytes = 256 << 10;

    private readonly HashSet<ulong> _folded = [];
    private readonly TextFolding _folding;
    private readonly int _revision;

    private Boilerplate(string lines, TextFolding folding, int revision)
    {
        (_folding, _revision) = (folding, revision);
        (BoilerplateFilter filter, Buffer<byte> bytes) = (CreateFilter(), new());
        Wtf8.Encode(lines, bytes);
        foreach (Range line in bytes.Span.Split((byte)'\n'))
        {
            if (filter.Digest(bytes.Span[line]) is ulong digest)
            {
                _folded.Add(digest);
            }
        }
    }

    /// <summary>The setting, whose value is the lines themselves. Null without any.</summary>
    public static Boilerplate? Read(SpaceSettings settings, TextFolding folding, int revision) =>
        settings.Optional(Setting, Canonical, lines => lines) is string lines ? new Boilerplate(lines, folding, revision) : null;

    public BoilerplateFilter CreateFilter() => new(_folded, new TextFolder(_folding, _revision));

    /// <summary>Neither the order of the lines nor the system that saved them makes two settings differ.</summary>
    private static string? Canonical(string text)
    {
        string[] lines = text.TrimStart('\uFEFF')
            .Split(['\n', '\r'], StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries);
        string joined = string.Join('\n', lines.Distinct().Order(StringComparer.Ordinal));
        return Wtf8.ByteCount(joined) is > MostBytes and var bytes
            ? throw new ArgumentException($"The {Setting} takes {bytes} bytes, more than the limit of {MostBytes >> 10} KiB.")
            : joined == "" ? null : joined;
    }
}

/// <summary>Finds the lines of a <see cref="Boilerplate"/> in WTF-8 text. Part of the file format. Not thread-safe.</summary>
internal sealed class BoilerplateFilter(IReadOnlySet<ulong> digests, TextFolder folder)
{
    private Buffer<byte> _line = new();
    private Buffer<byte> _rest = new();

    /// <summary>Takes one line, which ends before a line feed or a carriage return.</summary>
    public bool Contains(ReadOnlySpan<byte> line) => Digest(line) is ulong digest && digests.Contains(digest);

    /// <summary>The text without those lines. Valid until the next call.</summary>
    public ReadOnlySpan<byte> Strip(ReadOnlySpan<byte> text)
    {
        _rest = ElementReader.Recycle(_rest);
        int copied = 0;
        foreach (Range line in text.SplitAny("\n\r"u8))
        {
            if (Contains(text[line]))
            {
                _rest.Add(text[copied..line.Start]);
                copied = line.End.Value;
            }
        }

        if (copied == 0)
        {
            return text;
        }

        _rest.Add(text[copied..]);
        return _rest.Span;
    }

    /// <summary>Null for a line that folds to nothing.</summary>
    public ulong? Digest(ReadOnlySpan<byte> line)
    {
        folder.Fold(line, _line);
        ulong? digest = _line.Count == 0 ? null : XxHash3.HashToUInt64(_line.Span);
        _line = ElementReader.Recycle(_line);
        return digest;
    }
}
