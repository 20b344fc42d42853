using LshIndex.Documents.Limits;
using UglyToad.PdfPig;
using UglyToad.PdfPig.Content;
using UglyToad.PdfPig.Core;
using UglyToad.PdfPig.Filters;
using UglyToad.PdfPig.Geometry;
using UglyToad.PdfPig.Graphics.Operations;
using UglyToad.PdfPig.Logging;
using UglyToad.PdfPig.Outline.Destinations;
using UglyToad.PdfPig.Parser;
using UglyToad.PdfPig.Tokenization.Scanner;
using UglyToad.PdfPig.Tokens;

namespace LshIndex.Documents.Pdf;

/// <summary>Makes pages of text alone. PdfPig's own pages hold every letter, path and picture, and cannot be bounded.</summary>
internal sealed class PdfPageFactory(
    IPdfTokenScanner scanner, IResourceStore resources, ILookupFilterProvider filters, IPageContentParser parser,
    ParsingOptions options)
    : BasePageFactory<PdfPage>(scanner, resources, filters, new BoundedParser(parser, ((PdfOptions)options).Budget), options),
    IPageFactory<PdfPage>
{
    private const int LongestStamp = 100;
    private const int DeepestField = 32;

    PdfPage IPageFactory<PdfPage>.Create(
        int number, DictionaryToken dictionary, PageTreeMembers members, NamedDestinations destinations)
    {
        // The streams are joined before they are parsed, and one may be listed any number of times.
        long length = 0;
        foreach (StreamToken stream in Elements<StreamToken>(dictionary, NameToken.Contents))
        {
            ((PdfOptions)ParsingOptions).Budget.CheckExpanded(length += stream.Data.Length);
        }

        return Create(number, dictionary, members, destinations);
    }

    protected override PdfPage ProcessPage(
        int pageNumber, DictionaryToken dictionary, NamedDestinations namedDestinations, MediaBox mediaBox, CropBox cropBox,
        UserSpaceUnit userSpaceUnit, PageRotationDegrees rotation, TransformationMatrix initialMatrix,
        IReadOnlyList<IGraphicsStateOperation> operations)
    {
        var glyphs = new GlyphCollector(this, pageNumber, cropBox, userSpaceUnit, rotation, initialMatrix);
        List<string> lines = glyphs.Process(pageNumber, operations);
        lines.AddRange(Elements<DictionaryToken>(dictionary, NameToken.Annots).Select(TypedText).OfType<string>()
            .Where(text => text.Trim() != ""));
        return new PdfPage(
            lines, glyphs.PictureArea * 3 >= cropBox.Bounds.Area && lines.Sum(line => line.Length) <= LongestStamp);
    }

    private IEnumerable<T> Elements<T>(DictionaryToken dictionary, NameToken name)
        where T : class, IToken =>
        dictionary.TryGet(name, PdfScanner, out ArrayToken? array)
            ? array.Data.Select(
                token => token is IndirectReferenceToken link ? PdfScanner.Get(link.Data)?.Data : token).OfType<T>()
            : [];

    // Two copies of a form differ only in what was typed into them, which is not drawn by the page.
    private string? TypedText(DictionaryToken annotation)
    {
        ((PdfOptions)ParsingOptions).Budget.Check();
        string? kind = annotation.TryGet(NameToken.Subtype, PdfScanner, out NameToken? subtype) ? subtype.Data : null;
        if (kind != "Widget")
        {
            return kind == "FreeText" ? TextOf(annotation, NameToken.Contents) : null;
        }

        DictionaryToken? field = annotation;
        for (int depth = 0; depth < DeepestField && field is not null; depth++)
        {
            if (TextOf(field, NameToken.V) is { } value)
            {
                return value == "Off" ? null : value;
            }

            field.TryGet(NameToken.Parent, PdfScanner, out field);
        }

        return null;
    }

    private string? TextOf(DictionaryToken dictionary, NameToken name) =>
        dictionary.TryGet(name, PdfScanner, out IDataToken<string>? text) ? text.Data : null;

    private sealed class BoundedParser(IPageContentParser parser, Budget budget) : IPageContentParser
    {
        // Parsed, the operations take up to twenty times their size.
        private const int LongestContent = 32 << 20;

        public IReadOnlyList<IGraphicsStateOperation> Parse(int pageNumber, IInputBytes inputBytes, ILog log) =>
            inputBytes.Length <= LongestContent
                ? parser.Parse(pageNumber, inputBytes, log)
                : throw budget.TooLarge($"Page {pageNumber} expands past the limit of {LongestContent >> 20} MiB a page.");
    }
}
