namespace LshIndex.Tool.Input.Skipping;

/// <summary>Recognises what the tool itself wrote. A report saved among the inputs must not become one of them.</summary>
internal static class OwnFiles
{
    public const string ReportMark = """<meta name="generator" content="lshindex">""";

    public static bool Includes(InputFile file, ReadOnlySpan<byte> start) => file.FormatByName switch
    {
        InputFormat.Html => start[..Math.Min(start.Length, 200)].IndexOf(System.Text.Encoding.ASCII.GetBytes(ReportMark)) >= 0,
        InputFormat.Json => start[..Math.Min(start.Length, 40)].IndexOf("\"lshindexDecisions\""u8) >= 0,
        _ => false,
    };
}
