using UglyToad.PdfPig;
using UglyToad.PdfPig.Content;
using UglyToad.PdfPig.Core;
using UglyToad.PdfPig.Geometry;
using UglyToad.PdfPig.Graphics;
using UglyToad.PdfPig.Graphics.Operations;
using UglyToad.PdfPig.PdfFonts;
using UglyToad.PdfPig.Tokens;

namespace LshIndex.Documents.Pdf;

/// <summary>Runs a page's operations, and keeps its glyphs and the area of its pictures.</summary>
internal sealed class GlyphCollector(
    PdfPageFactory factory, int number, CropBox cropBox, UserSpaceUnit unit, PageRotationDegrees rotation,
    TransformationMatrix matrix)
    : BaseStreamProcessor<List<string>>(
        number, factory.ResourceStore, factory.PdfScanner, factory.PageContentParser, factory.FilterProvider, cropBox,
        unit, rotation, matrix, factory.ParsingOptions)
{
    private readonly PdfOptions _options = (PdfOptions)factory.ParsingOptions;
    private readonly LineAssembler _lines = new();
    private int _markDepth;

    // While inside a stretch that gives its own text: that text until its first glyph is drawn, and the stretch's depth.
    private (string Text, int Depth)? _replacement;
    private int _glyphs;

    public double PictureArea { get; private set; }

    public override List<string> Process(int pageNumberCurrent, IReadOnlyList<IGraphicsStateOperation> operations)
    {
        CloneAllStates();
        ProcessOperations(operations);
        return _lines.Finish();
    }

    public override void RenderGlyph(
        IFont font, CurrentGraphicsState currentState, double fontSize, double pointSize, int code, string unicode,
        long currentOffset, in TransformationMatrix renderingMatrix, in TransformationMatrix textMatrix,
        in TransformationMatrix transformationMatrix, CharacterBoundingBox characterBoundingBox)
    {
        if (++_glyphs % 256 == 0)
        {
            _options.Budget.Check();
        }

        if (_replacement is { } replacement)
        {
            (unicode, _replacement) = (replacement.Text, ("", replacement.Depth));
        }

        TransformationMatrix toPage = renderingMatrix.Multiply(textMatrix).Multiply(transformationMatrix);
        PdfPoint origin = toPage.Transform(new PdfPoint(0, 0));
        PdfPoint oneEmOn = toPage.Transform(font.IsVertical ? new PdfPoint(0, -1) : new PdfPoint(1, 0));
        _lines.Add(unicode, origin, oneEmOn, font.IsVertical ? 1 : characterBoundingBox.Width);
    }

    public override void BeginMarkedContent(NameToken name, NameToken? propertyDictionaryName, DictionaryToken? properties)
    {
        _markDepth++;
        if (_options.SkipsArtifacts && name.Data == "Artifact")
        {
            _replacement ??= ("", _markDepth);
        }
        else if (properties is not null && properties.TryGet(NameToken.ActualText, PdfScanner, out IDataToken<string>? text))
        {
            _replacement ??= (text.Data, _markDepth);
        }
    }

    public override void EndMarkedContent() => _replacement = _replacement?.Depth == _markDepth-- ? null : _replacement;

    public override PdfPoint? CloseSubpath() => null;

    public override void BeginSubpath() { }

    public override void StrokePath(bool close) { }

    public override void FillPath(FillingRule fillingRule, bool close) { }

    public override void FillStrokePath(FillingRule fillingRule, bool close) { }

    public override void MoveTo(double x, double y) { }

    public override void BezierCurveTo(double x2, double y2, double x3, double y3) { }

    public override void BezierCurveTo(double x1, double y1, double x2, double y2, double x3, double y3) { }

    public override void LineTo(double x, double y) { }

    public override void Rectangle(double x, double y, double width, double height) { }

    public override void EndPath() { }

    public override void ClosePath() { }

    public override void ModifyClippingIntersect(FillingRule clippingRule) { }

    public override void PaintShading(NameToken shadingName) { }

    protected override void ClipToRectangle(PdfRectangle rectangle, FillingRule clippingRule) { }

    protected override void RenderXObjectImage(XObjectContentRecord xObjectContentRecord) => AddPicture();

    protected override void RenderInlineImage(InlineImage inlineImage) => AddPicture();

    protected override void ProcessOperations(IReadOnlyList<IGraphicsStateOperation> operations)
    {
        foreach (IGraphicsStateOperation operation in operations)
        {
            _options.Budget.Check();
            operation.Run(this);
        }
    }

    // A picture fills the unit square.
    private void AddPicture()
    {
        TransformationMatrix toPage = CurrentTransformationMatrix;
        PictureArea += Math.Abs((toPage.A * toPage.D) - (toPage.B * toPage.C));
    }
}
