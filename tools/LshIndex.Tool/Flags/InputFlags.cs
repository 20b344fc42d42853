using System.CommandLine;
using System.Text;
using LshIndex.Documents;
using LshIndex.Tool.Input;
using LshIndex.Tool.Input.Tables;

namespace LshIndex.Tool.Flags;

/// <summary>The inputs of a verb, and the options that say how to read them.</summary>
internal sealed class InputFlags(Command verb, bool isRequired = true, bool takesPaths = true)
{
    private readonly Argument<string[]>? _paths = !takesPaths ? null : verb.Several(
        "INPUT",
        "Records (JSON, CSV, XLSX, Parquet, MBOX, .fvecs, .npy), documents (text, HTML, PDF, DOCX, ODT, RTF, EML) "
            + "or a folder; - for standard input.",
        isRequired);

    private readonly Option<string?> _id = verb.Text("--id", "NAME", "The field that holds the key. Default: id, or else the record's number.");
    private readonly Option<string?> _field = verb.Text(
        "--field", "NAME",
        "The field that holds the item: a name, a path such as data.body, or several such as title,body. "
            + "Default: text or value.");

    private readonly Option<bool> _stripHtml =
        verb.Switch("--strip-html", "Compares the text that the HTML in a field shows, without the markup.");
    private readonly Option<string?> _sheet =
        verb.Text("--sheet", "NAME", "The sheet of a workbook. Default: the first that holds a table.");
    private readonly Option<bool> _lines = verb.Switch("--lines", "Makes each line an item.");
    private readonly Option<InputFormat?> _format = verb.Choice<InputFormat>("--input-format", "Overrides the detected format.");
    private readonly Option<Encoding?> _encoding = EncodingOption(verb);

    private readonly Option<char?> _delimiter = verb.Parsed<char?>(
        "--delimiter", "CHAR", "Overrides the detected delimiter of a table: a character, tab or none.", "one character, tab or none", text => text switch
        {
            "tab" or @"\t" => '\t',
            "none" => RowParser.NoDelimiter,
            [char single] when RowParser.CanDelimit(single) => single,
            _ => null,
        });

    private readonly Option<bool> _noHeader = verb.Switch("--no-header", "A table's first row is data; its columns are named 1, 2, 3 and so on.");
    private readonly Option<bool> _skipBad = verb.Switch("--skip-bad", "Names each bad record and goes on, instead of stopping.");

    public static Option<Encoding?> EncodingOption(Command verb) => verb.Parsed(
        "--encoding", "NAME", "The encoding of files without a byte-order mark.",
        "a name such as utf-8, utf-16, windows-1251 or shift_jis", TextEncodings.Find);

    public InputSettings Read(ParseResult parsed)
    {
        InputFormat? format = parsed.GetValue(_format);
        if (parsed.GetValue(_lines))
        {
            format = format is null or InputFormat.Lines ? InputFormat.Lines : throw new UsageException("Give either --lines or --input-format.");
        }

        if (format == InputFormat.Lines && (parsed.GetValue(_id) ?? parsed.GetValue(_field)) is not null)
        {
            throw new UsageException("Lines have no fields: leave out --id and --field, or --lines.");
        }

        return new InputSettings(_paths is null ? [] : parsed.GetValue(_paths) ?? [])
        {
            Format = format,
            Encoding = parsed.GetValue(_encoding),
            Delimiter = parsed.GetValue(_delimiter),
            HasNoHeader = parsed.GetValue(_noHeader),
            IdField = parsed.GetValue(_id)?.Trim(),
            ItemField = parsed.GetValue(_field)?.Trim(),
            StripsHtml = parsed.GetValue(_stripHtml),
            Sheet = parsed.GetValue(_sheet),
            SkipsBad = parsed.GetValue(_skipBad),
        };
    }
}
