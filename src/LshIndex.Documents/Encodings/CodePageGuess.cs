using System.Buffers;
using System.Text;
using System.Text.Unicode;
using UtfUnknown;

namespace LshIndex.Documents.Encodings;

/// <summary>Chooses among legacy encodings. Windows-1252 is by far the commonest, so it stays unless it makes nonsense.</summary>
internal static class CodePageGuess
{
    private const int LongestEvidence = 16 << 10;
    private const float LeastConfidence = 0.3f;

    /// <param name="sample">Text without a byte-order mark.</param>
    /// <param name="isWhole">False if it may end inside a character.</param>
    public static Encoding? Of(ReadOnlySpan<byte> sample, bool isWhole)
    {
        int first = sample.IndexOfAnyExceptInRange((byte)0, (byte)0x7F);
        if (first < 0)
        {
            // ISO-2022-JP is all ASCII, and switches to kanji by an escape.
            return sample.IndexOf("\e$B"u8) >= 0 ? TextEncodings.OfCodePage(50220) : null;
        }

        ReadOnlySpan<byte> whole = isWhole ? sample : WithoutCutCharacter(sample);
        if (Utf8.IsValid(whole) || TextEncodings.IsBinary(sample))
        {
            return null;
        }

        // A file that starts as UTF-8 is damaged UTF-8, unless that start was the chance of a two-byte encoding.
        bool startsAsUtf8 = Rune.DecodeFromUtf8(sample[first..], out _, out _) == OperationStatus.Done;
        if (startsAsUtf8 && IsMostlyUtf8(whole))
        {
            return null;
        }

        byte[] evidence = LinesThatAreNotUtf8(sample);
        Encoding? otherScript = Alphabets.IsLatin(evidence) ? null : OfOtherScript(evidence);
        return otherScript ?? (startsAsUtf8 ? null : Alphabets.BestLatin(evidence));
    }

    private static ReadOnlySpan<byte> WithoutCutCharacter(ReadOnlySpan<byte> sample)
    {
        int lead = sample.LastIndexOfAnyExceptInRange((byte)0x80, (byte)0xBF);
        return lead >= 0 && Rune.DecodeFromUtf8(sample[lead..], out _, out _) == OperationStatus.NeedMoreData
            ? sample[..lead]
            : sample;
    }

    private static bool IsMostlyUtf8(ReadOnlySpan<byte> bytes)
    {
        int balance = 0;
        for (int length; !bytes.IsEmpty; bytes = bytes[length..])
        {
            balance += Rune.DecodeFromUtf8(bytes, out _, out length) != OperationStatus.Done ? -1 : length > 1 ? 1 : 0;
        }

        return balance >= 0;
    }

    private static byte[] LinesThatAreNotUtf8(ReadOnlySpan<byte> sample)
    {
        List<byte> evidence = [];
        foreach (Range range in sample.SplitAny("\r\n"u8))
        {
            ReadOnlySpan<byte> line = sample[range];
            if (evidence.Count < LongestEvidence && !Utf8.IsValid(line))
            {
                line = line[Math.Max(line.IndexOfAnyExceptInRange((byte)0, (byte)0x7F) - 200, 0)..];
                evidence.AddRange(line[..Math.Min(line.Length, LongestEvidence)]);
                evidence.Add((byte)'\n');
            }
        }

        return [.. evidence];
    }

    private static Encoding? OfOtherScript(byte[] evidence)
    {
        Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);
        IEnumerable<int> suggested = (CharsetDetector.DetectFromBytes(evidence).Details ?? [])
            .Where(detail => detail.Confidence >= LeastConfidence && detail.Encoding is not null)
            .OrderByDescending(detail => detail.Confidence)
            .Select(detail => detail.Encoding.CodePage);
        return Alphabets.BestOfOtherScripts(evidence, suggested);
    }
}
