using LshIndex.Documents.Limits;
using UglyToad.PdfPig;
using UglyToad.PdfPig.Exceptions;

namespace LshIndex.Documents.Pdf;

/// <summary>The text of a PDF file, in the order in which it is drawn, with the values of its form.</summary>
internal static class PdfText
{
    private const int StackSize = 16 << 20;

    /// <summary>
    /// PdfPig cannot be cancelled, so it gets a thread that can be left behind, to end at its next check of the budget.
    /// </summary>
    public static string Extract(Stream source, Budget budget)
    {
        var outcome = new TaskCompletionSource<(string? Text, Exception? Error)>();
        new Thread(Work, StackSize) { IsBackground = true, Name = "LshIndex PDF reader" }.Start();
        while (!outcome.Task.Wait(millisecondsTimeout: 50, budget.Cancellation))
        {
            budget.CheckTime();
        }

        budget.StartStep();
        return outcome.Task.Result.Text ?? throw outcome.Task.Result.Error!;

        void Work()
        {
            try
            {
                outcome.SetResult((Read(source, budget), null));
            }
            catch (Exception error)
            {
                outcome.SetResult((null, error));
            }
        }
    }

    private static string Read(Stream source, Budget budget)
    {
        budget.StartStep();
        if (OpenSsl.IsMissing && MentionsEncryption(source, budget))
        {
            throw new DocumentException(
                DocumentProblem.Encrypted, "The PDF is encrypted, and OpenSSL is not installed. Install it, or save an unprotected copy.");
        }

        var options = new PdfOptions(budget);
        using PdfDocument document = Open(new BufferedStream(source), options);

        // A browser adds the date and the address to what it prints.
        options.SkipsArtifacts = document.Information.Producer?.StartsWith("Skia/", StringComparison.Ordinal) == true;
        document.AddPageFactory<PdfPage, PdfPageFactory>();
        List<PdfPage> pages = [];
        long length = 0;
        for (int number = 1; number <= document.NumberOfPages; number++)
        {
            budget.StartStep();
            pages.Add(document.GetPage<PdfPage>(number));
            budget.CheckText(length += pages[^1].Lines.Sum(line => line.Length + 1L));
            budget.Check();
        }

        RefuseWithoutText(pages);
        return PdfProse.Join([.. pages.Select(page => page.Lines)], budget);
    }

    // The key stands in a trailer, which is never compressed, and may be anywhere in the file.
    private static bool MentionsEncryption(Stream source, Budget budget)
    {
        ReadOnlySpan<byte> key = "/Encrypt"u8;
        (long start, byte[] block, bool isFound) = (source.Position, new byte[64 << 10], false);
        for (long at = start; at < source.Length && !isFound; at += block.Length - key.Length)
        {
            budget.Check();
            source.Position = at;
            isFound = block.AsSpan(0, source.ReadAtLeast(block, block.Length, throwOnEndOfStream: false)).IndexOf(key) >= 0;
        }

        source.Position = start;
        return isFound;
    }

    private static PdfDocument Open(Stream source, PdfOptions options)
    {
        try
        {
            return PdfDocument.Open(source, options);
        }
        catch (PdfDocumentEncryptedException e)
        {
            throw new DocumentException(DocumentProblem.Encrypted, "The PDF is encrypted. Save a copy without the password.", e);
        }
    }

    // What little text such a file has, a scanner's stamp or a cover sheet, would match that of every other.
    private static void RefuseWithoutText(List<PdfPage> pages)
    {
        if (pages.Count == 0)
        {
            throw new InvalidDataException("There are no pages.");
        }

        string[] lines = [.. pages.SelectMany(page => page.Lines)];
        string? cause =
            pages.Count(page => page.IsPicture) * 2 >= pages.Count ? "is scanned: its pages are pictures"
            : lines.Length == 0 ? "holds no text: it is blank, scanned or drawn in outlines"
            : lines.Sum(line => line.Count(IsNameless)) * 3L > lines.Sum(line => line.Length)
                ? "has fonts that do not say which letters they draw"
            : null;
        if (cause is not null)
        {
            throw new DocumentException(
                DocumentProblem.Scanned, $"The PDF {cause}. Run character recognition (OCR) on it first.");
        }
    }

    private static bool IsNameless(char c) => char.IsControl(c) || c is '\uFFFD' or (>= '\uE000' and <= '\uF8FF');
}

/// <summary>Carries one reading's state through PdfPig to the page factory, which it constructs.</summary>
internal sealed class PdfOptions : ParsingOptions
{
    public PdfOptions(Budget budget) => (Budget, FilterProvider) = (budget, new BoundedFilters(budget));

    public Budget Budget { get; }

    /// <summary>Whether to leave out text that is marked as no part of the content.</summary>
    public bool SkipsArtifacts { get; set; }
}

/// <summary>One page's text.</summary>
/// <param name="Lines">None is blank.</param>
/// <param name="IsPicture">Whether pictures cover the page, and it has no more text than a stamp.</param>
internal sealed record PdfPage(List<string> Lines, bool IsPicture);
