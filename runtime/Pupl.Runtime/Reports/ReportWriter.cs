using System.Collections.Concurrent;
using Pupl.Estimation;
using Pupl.Runtime.Figures;
using Pupl.Runtime.Figures.Drawing;
using Pupl.Runtime.Jobs;
using Pupl.Runtime.Output;
using Pupl.Runtime.Results;

namespace Pupl.Runtime.Reports;

/// <summary>All that <c>--out</c> writes. Only from here are ScottPlot and Skia reached, so no other run loads them.</summary>
internal static class ReportWriter
{
    public const string Page = "report.html";

    /// <exception cref="CommandException">It could not be written. The folder is as it was.</exception>
    public static void Write(RunResult run, Study study, OutputFolder folder, Work work)
    {
        try
        {
            folder.Write(Files(run, study, work), work);
        }
        catch (Exception exception) when (exception.GetBaseException() is DllNotFoundException or BadImageFormatException)
        {
            throw ReportFaults.NoGraphics(exception);
        }
    }

    private static List<OutputFile> Files(RunResult run, Study study, Work work)
    {
        var outline = new Outline(run, study, work);
        List<Figure> figures = [.. outline.Sections.SelectMany(section => section.Figures)];
        var pictures = new ConcurrentDictionary<string, string>();
        work.For(figures.Count, i => pictures[figures[i].Id] = Markup(figures[i]), "figures");

        return
        [
            new("results.json", stream => Formats.Write(run, OutputFormat.Json, stream)),
            Text(Page, () => new ReportPage(run, study, outline, pictures).Render()),
            .. TidyTables.Of(run).Select(table => Text($"tables/{table.Id}.csv", writer => CsvOutput.Write(table, writer))),
            .. outline.PaperTables.Select(table => Text($"tables/{table.Id}.tex", () => TableFormats.Latex(table))),
            .. outline.PaperTables.Select(table => Text($"tables/{table.Id}.md", () => TableFormats.Markdown(table))),
            .. figures.Select(figure => Text($"figures/{figure.Id}.svg", () => new Picture(figure.Panels).Svg(figure.Title))),
            .. figures.Select(figure =>
                new OutputFile($"figures/{figure.Id}.png", stream => stream.Write(new Picture(figure.Panels).Png()))),
        ];
    }

    /// <summary>
    /// Shrunk to a phone, text could not be read. So panels stack there, and a single chart is drawn in two widths.
    /// </summary>
    private static string Markup(Figure figure)
    {
        var sheet = new Picture(figure.Panels);
        var panels = sheet.Panels.Zip(figure.Panels, (picture, chart) => picture.Svg(chart.Title ?? figure.Title));
        return figure.Panels.Count > 1
            ? $"<div class=\"panels\">\n{string.Concat(panels)}</div>\n"
            : $"<div class=\"wide\">{sheet.Svg(figure.Title)}</div>\n"
                + $"<div class=\"narrow\">{new Picture(figure.Panels, Picture.Narrow).Svg(figure.Title)}</div>\n";
    }

    private static OutputFile Text(string name, Func<string> text) => Text(name, writer => writer.Write(text()));

    private static OutputFile Text(string name, Action<TextWriter> write) => new(name, stream =>
    {
        using var writer = new StreamWriter(stream, Formats.Utf8, bufferSize: 1 << 14, leaveOpen: true);
        write(writer);
    });
}
