using System.IO.Compression;
using System.Xml;
using LshIndex.Documents.Limits;

namespace LshIndex.Documents.Formats;

/// <summary>A link from one part of an Office file to another.</summary>
/// <param name="Id">What the markup calls it.</param>
/// <param name="Kind">The end of its type, such as "header", which the strict and transitional formats share.</param>
/// <param name="Target">The other part's name, from the root.</param>
internal sealed record PartLink(string? Id, string Kind, string Target);

/// <summary>
/// Finds the parts of an Office file. The Open XML SDK would be half of a native build of the tool, and System.IO.Packaging
/// refuses a file for one malformed hyperlink.
/// </summary>
internal sealed class OfficeParts(ZipArchive zip, Budget budget)
{
    private static readonly Uri Root = new("zip://parts/");

    // Names match in any letter case, and some writers escape them or use backslashes.
    private readonly ILookup<string, ZipArchiveEntry> _entries = zip.Entries.ToLookup(
        entry => Uri.UnescapeDataString(entry.FullName).Replace('\\', '/').TrimStart('/'), StringComparer.OrdinalIgnoreCase);

    private Dictionary<string, string>? _types;

    public Stream Open(string part) =>
        _entries[part].FirstOrDefault()?.Open() ?? throw new InvalidDataException($"There is no {part}.");

    /// <summary>The links that stay inside the file. The file's own are those of the part "".</summary>
    public List<PartLink> LinksOf(string part)
    {
        int name = part.LastIndexOf('/') + 1;
        var folder = new Uri(Root, part[..name]);
        List<PartLink> links = [];
        ReadElements($"{part[..name]}_rels/{part[name..]}.rels", xml =>
        {
            if (xml["TargetMode"] != "External" && xml["Type"] is string type && xml["Target"] is string given
                && Uri.TryCreate(folder, given.Replace('\\', '/'), out Uri? target) && Root.IsBaseOf(target))
            {
                links.Add(new(xml["Id"], type[(type.LastIndexOf('/') + 1)..], Uri.UnescapeDataString(target.AbsolutePath[1..])));
            }
        });
        return links;
    }

    /// <summary>The media type that the file declares for a part, or "".</summary>
    public string TypeOf(string part)
    {
        if (_types is null)
        {
            _types = new(StringComparer.OrdinalIgnoreCase);
            ReadElements("[Content_Types].xml", xml =>
                _types[Uri.UnescapeDataString(xml["PartName"] ?? $".{xml["Extension"]}")] = xml["ContentType"] ?? "");
        }

        return _types.GetValueOrDefault($"/{part}") ?? _types.GetValueOrDefault(Path.GetExtension(part), "");
    }

    private void ReadElements(string part, Action<XmlReader> read)
    {
        if (_entries.Contains(part))
        {
            PackedXml.Read(Open(part), new TextBuilder(budget), budget, xml =>
            {
                read(xml);
                return Role.None;
            });
        }
    }
}
