using System.IO.Compression;
using LshIndex.Documents.Limits;
using UglyToad.PdfPig.Filters;
using UglyToad.PdfPig.Tokens;

namespace LshIndex.Documents.Pdf;

/// <summary>PdfPig's filters, which know no limit, each behind a check of how far a stream would expand.</summary>
internal sealed class BoundedFilters(Budget budget) : IFilterProvider
{
    private const int WidestRow = 1 << 20;

    public IReadOnlyList<IFilter> GetFilters(DictionaryToken dictionary) =>
        Bound(DefaultFilterProvider.Instance.GetFilters(dictionary));

    public IReadOnlyList<IFilter> GetNamedFilters(IReadOnlyList<NameToken> names) =>
        Bound(DefaultFilterProvider.Instance.GetNamedFilters(names));

    public IReadOnlyList<IFilter> GetAllFilters() => Bound(DefaultFilterProvider.Instance.GetAllFilters());

    private static long RunLengthSize(ReadOnlySpan<byte> input)
    {
        long size = 0;
        for (int at = 0; at < input.Length && input[at] != 128; at += input[at] < 128 ? input[at] + 2 : 2)
        {
            size += input[at] < 128 ? input[at] + 1 : 257 - input[at];
        }

        return size;
    }

    // Follows the codes, and keeps only the lengths of the table's entries.
    private static long LzwSize(ReadOnlySpan<byte> input, int earlyChange)
    {
        const int Clear = 256;
        const int FirstFree = 258;
        List<int> lengths = [];
        (long size, int previous, int bits, int held) = (0, 0, 0, 0);
        foreach (byte value in input)
        {
            (bits, held) = (((bits << 8) | value) & 0xFFFFF, held + 8);
            int width = (FirstFree + lengths.Count + earlyChange) switch { < 512 => 9, < 1024 => 10, < 2048 => 11, _ => 12 };
            if (held < width)
            {
                continue;
            }

            int code = (bits >> (held -= width)) & ((1 << width) - 1);
            if (code == Clear)
            {
                lengths.Clear();
                previous = 0;
                continue;
            }

            if (previous > 0)
            {
                lengths.Add(previous + 1);
            }

            size += previous = code < FirstFree ? 1 : code - FirstFree < lengths.Count ? lengths[code - FirstFree] : previous + 1;
        }

        return size;
    }

    private static double Parameter(DictionaryToken parameters, NameToken name, int usual) =>
        parameters.TryGet(name, out NumericToken number) ? number.Double : usual;

    private IFilter[] Bound(IReadOnlyList<IFilter> filters) => [.. filters.Select(filter => new Bounded(filter, this))];

    private Memory<byte> Decode(IFilter filter, Memory<byte> input, DictionaryToken stream, int index)
    {
        budget.Check();
        DictionaryToken parameters = DecodeParameterResolver.GetFilterParameters(stream, index);
        bool hasPredictor = Parameter(parameters, NameToken.Predictor, 1) > 1;
        double rowBits = Parameter(parameters, NameToken.Columns, 1) * Parameter(parameters, NameToken.Colors, 1)
            * Parameter(parameters, NameToken.BitsPerComponent, 8);
        if (hasPredictor && rowBits is <= 0 or > 8 * WidestRow)
        {
            throw new InvalidDataException("A stream has rows of an impossible width.");
        }

        switch (filter)
        {
            case FlateFilter when Inflate(input) is var inflated && !hasPredictor:
                return inflated;
            case LzwFilter:
                budget.CheckExpanded(LzwSize(input.Span, Parameter(parameters, NameToken.EarlyChange, 1) == 0 ? 0 : 1));
                break;
            case RunLengthFilter:
                budget.CheckExpanded(RunLengthSize(input.Span));
                break;
            case not (FlateFilter or Ascii85Filter or AsciiHexDecodeFilter):
                throw new InvalidDataException("Something other than a picture is packed as one.");
        }

        return filter.Decode(input, stream, this, index);
    }

    private Memory<byte> Inflate(Memory<byte> input)
    {
        // Many writers get the checksum wrong, so zlib's wrapping is passed over. Some leave out the last, empty block.
        using var packed = new MemoryStream([.. input.Span[Math.Min(2, input.Length)..], 1, 0, 0, 0xFF, 0xFF]);
        using var deflate = new DeflateStream(packed, CompressionMode.Decompress);
        var output = new MemoryStream();
        Span<byte> buffer = stackalloc byte[16 << 10];
        for (int read; (read = deflate.Read(buffer)) > 0;)
        {
            budget.CheckExpanded(output.Length + read);
            output.Write(buffer[..read]);
        }

        return output.GetBuffer().AsMemory(0, (int)output.Length);
    }

    private sealed class Bounded(IFilter filter, BoundedFilters owner) : IFilter
    {
        public bool IsSupported => filter.IsSupported;

        public Memory<byte> Decode(
            Memory<byte> input, DictionaryToken streamDictionary, IFilterProvider filterProvider, int filterIndex) =>
            owner.Decode(filter, input, streamDictionary, filterIndex);
    }
}
