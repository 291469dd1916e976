using System.IO.Compression;
using System.Xml;
using System.Xml.Linq;

namespace Pupl.Data.Formats;

/// <summary>
/// What the reading library does not tell of an xlsx file: where its parts lie, its epoch, and its unsaved formulas.
/// </summary>
internal sealed class WorkbookParts
{
    private const string UsualBook = "xl/workbook.xml";
    private static readonly XmlReaderSettings Plain = new() { DtdProcessing = DtdProcessing.Prohibit };
    private readonly ZipArchive archive;
    private readonly string bookPath;
    private readonly XElement book;
    private readonly XElement links;

    private WorkbookParts(ZipArchive archive, string bookPath)
    {
        (this.archive, this.bookPath) = (archive, bookPath);
        book = Load(archive, bookPath)!;
        var slash = bookPath.LastIndexOf('/') + 1;
        links = Load(archive, $"{bookPath[..slash]}_rels/{bookPath[slash..]}.rels") ?? new XElement("Relationships");
    }

    public bool CountsFrom1904 => IsSet("workbookPr", "date1904");

    /// <summary>Libraries that cannot compute formulas ask for this, and some save a zero for each.</summary>
    public bool AsksToBeComputed => IsSet("calcPr", "fullCalcOnLoad");

    /// <summary>Null unless the archive's main part is a workbook in XML.</summary>
    public static WorkbookParts? Of(ZipArchive archive)
    {
        var main = Load(archive, "_rels/.rels")?.Elements().FirstOrDefault(link => KindOf(link) == "officeDocument");
        var path = main is null ? UsualBook : Resolve("", main);
        return path.EndsWith(".xml", StringComparison.OrdinalIgnoreCase) && Load(archive, path)?.Name.LocalName == "workbook"
            ? new WorkbookParts(archive, path)
            : null;
    }

    /// <summary>A copy with the parts where the library looks for them; null if they are there already.</summary>
    public MemoryStream? Relocated()
    {
        var moves = links.Elements().Select((link, i) => (Link: link, From: Resolve(bookPath, link), To: KindOf(link) switch
        {
            "worksheet" => $"worksheets/sheet{i}.xml",
            "sharedStrings" or "styles" => $"{KindOf(link)}.xml",
            _ => null,
        })).Where(move => move.To is not null).ToList();
        if (bookPath == UsualBook && moves.TrueForAll(move =>
            KindOf(move.Link) == "worksheet"
                ? move.From.StartsWith("xl/", StringComparison.Ordinal)
                : move.From == $"xl/{move.To}"))
        {
            return null;
        }

        var memory = new MemoryStream();
        using (var copy = new ZipArchive(memory, ZipArchiveMode.Create, leaveOpen: true))
        {
            void Write(string path, Action<Stream> write)
            {
                using var target = copy.CreateEntry(path, CompressionLevel.Fastest).Open();
                write(target);
            }

            var relinked = new XElement(links.Name);
            foreach (var (link, from, to) in moves.DistinctBy(move => move.From))
            {
                using var source = Entry(archive, from)?.Open() ?? throw new InvalidDataException();
                Write($"xl/{to}", source.CopyTo);
                relinked.Add(new XElement(link.Name, link.Attribute("Id"), link.Attribute("Type"),
                    new XAttribute("Target", to!)));
            }

            Write(UsualBook, book.Save);
            Write("xl/_rels/workbook.xml.rels", relinked.Save);
        }

        memory.Position = 0;
        return memory;
    }

    /// <summary>
    /// A sheet's formulas, by column from 0: how many there are, and the first cell and count of those without a value.
    /// </summary>
    public Dictionary<int, (int All, int Unsaved, string? First)> Formulas(string sheet)
    {
        var found = new Dictionary<int, (int All, int Unsaved, string? First)>();
        var id = book.Descendants().FirstOrDefault(
            node => node.Name.LocalName == "sheet" && (string?)node.Attribute("name") == sheet)
            ?.Attributes().FirstOrDefault(attribute => attribute.Name.LocalName == "id")?.Value;
        var link = links.Elements().FirstOrDefault(each => (string?)each.Attribute("Id") == id);
        using var part = link is null ? null : Entry(archive, Resolve(bookPath, link))?.Open();
        using var xml = part is null ? null : XmlReader.Create(part, Plain);
        var (place, isText, pending) = ("", false, false);
        while (xml?.Read() == true)
        {
            var column = place.TakeWhile(char.IsAsciiLetterUpper).Aggregate(0,
                (sum, letter) => (26 * sum) + letter - 'A' + 1) - 1;
            var tally = found.GetValueOrDefault(column);
            switch (xml.NodeType, xml.LocalName)
            {
                case (XmlNodeType.Element, "c"):
                    (place, isText, pending) = (xml.GetAttribute("r") ?? "", xml.GetAttribute("t") == "str", false);
                    break;
                case (XmlNodeType.Element, "f"):
                    (found[column], pending) = (tally with { All = tally.All + 1 }, true);
                    break;

                // An empty text is a value too.
                case (XmlNodeType.Element, "v" or "is") when pending:
                    pending = !isText && (xml.IsEmptyElement || (xml.Read() && xml.NodeType == XmlNodeType.EndElement));
                    break;
                case (XmlNodeType.EndElement, "c") when pending:
                    found[column] = (tally.All, tally.Unsaved + 1, tally.First ?? place);
                    break;
            }
        }

        return found;
    }

    private bool IsSet(string element, string attribute) =>
        (string?)book.Elements().FirstOrDefault(node => node.Name.LocalName == element)?.Attribute(attribute) is "1" or "true";

    private static string KindOf(XElement link) => ((string?)link.Attribute("Type") ?? "").Split('/')[^1];

    private static string Resolve(string from, XElement link) =>
        Uri.UnescapeDataString(new Uri(new Uri($"file:///{from}"), (string?)link.Attribute("Target") ?? "").AbsolutePath)
            .TrimStart('/');

    private static ZipArchiveEntry? Entry(ZipArchive archive, string path) => archive.Entries.FirstOrDefault(entry =>
        entry.FullName.Replace('\\', '/').TrimStart('/').Equals(path, StringComparison.OrdinalIgnoreCase));

    private static XElement? Load(ZipArchive archive, string path)
    {
        using var stream = Entry(archive, path)?.Open();
        using var reader = stream is null ? null : XmlReader.Create(stream, Plain);
        return reader is null ? null : XElement.Load(reader);
    }
}
