using System.IO.Compression;
using System.IO.Hashing;
using System.Xml;
using LshIndex.Documents.Limits;

namespace LshIndex.Documents.Formats;

/// <summary>What an element means for the text.</summary>
internal enum Role
{
    None,

    /// <summary>Its characters are text, and so are its descendants'.</summary>
    Text,

    /// <summary>Like <see cref="Text"/>, on a line of its own.</summary>
    Paragraph,

    /// <summary>It starts and ends a line.</summary>
    Break,
    Space,

    /// <summary>Nothing in it is shown.</summary>
    Hidden,
}

/// <summary>Streams the text out of the zipped XML that word processors save.</summary>
internal static class PackedXml
{
    private const int DeepestNesting = 1000;

    // Without a DTD there are no entities, to expand or to fetch.
    private static readonly XmlReaderSettings Settings = new() { DtdProcessing = DtdProcessing.Ignore, XmlResolver = null };

    /// <summary>Opens an archive, once its markup is known to be whole and within the limit.</summary>
    public static ZipArchive Open(Stream source, Budget budget)
    {
        var zip = new ZipArchive(source, ZipArchiveMode.Read, leaveOpen: true);
        long expanded = 0;
        byte[] buffer = new byte[16 << 10];
        foreach (ZipArchiveEntry entry in zip.Entries.Where(entry => Path.GetExtension(entry.FullName) is ".xml" or ".rels"))
        {
            // An entry never gives more than it declares. ZipArchive does not look at its checksum.
            budget.CheckExpanded(entry.Length);
            budget.CheckExpanded(expanded += entry.Length);
            using Stream part = entry.Open();
            var checksum = new Crc32();
            for (int read; (read = part.Read(buffer)) > 0;)
            {
                checksum.Append(buffer.AsSpan(0, read));
            }

            if (checksum.GetCurrentHashAsUInt32() != entry.Crc32)
            {
                throw new InvalidDataException($"The checksum of {entry.FullName} is wrong.");
            }
        }

        return zip;
    }

    /// <param name="part">Closed when read.</param>
    /// <param name="text">Receives the text.</param>
    /// <param name="budget">Each node is a step.</param>
    /// <param name="roleOf">Asked at the start of each element that is not hidden.</param>
    public static void Read(Stream part, TextBuilder text, Budget budget, Func<XmlReader, Role> roleOf)
    {
        using Stream owned = part;
        using var xml = XmlReader.Create(new WatchedStream(part, budget, isPart: true), Settings);
        Stack<(Role Role, bool IsText)> open = new([(Role.None, false)]);
        char[] chars = new char[4096];
        while (xml.Read())
        {
            budget.StartStep();
            (Role parent, bool isText) = open.Peek();
            if (xml.NodeType == XmlNodeType.Element)
            {
                Role role = parent == Role.Hidden ? Role.Hidden : roleOf(xml);
                Separate(text, role);
                if (!xml.IsEmptyElement)
                {
                    open.Push((role, role is Role.Text or Role.Paragraph || (isText && role != Role.Hidden)));
                }
            }
            else if (xml.NodeType == XmlNodeType.EndElement)
            {
                Separate(text, open.Pop().Role);
            }
            else if (isText && xml.NodeType is not (XmlNodeType.Comment or XmlNodeType.ProcessingInstruction))
            {
                for (int read; (read = xml.ReadValueChunk(chars, 0, chars.Length)) > 0;)
                {
                    text.Append(chars.AsSpan(0, read));
                }
            }

            if (open.Count > DeepestNesting)
            {
                throw budget.TooDeep();
            }
        }
    }

    private static void Separate(TextBuilder text, Role role)
    {
        if (role is Role.Paragraph or Role.Break)
        {
            text.EndLine();
        }
        else if (role == Role.Space)
        {
            text.Space();
        }
    }
}
