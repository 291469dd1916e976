using System.Text;
using Pupl.Language.Diagnostics;
using Pupl.Runtime.Documents;
using Pupl.Runtime.Figures;
using Pupl.Runtime.Jobs;
using Pupl.Runtime.Results;
using static Pupl.Runtime.Escapes;

namespace Pupl.Runtime.Reports;

/// <summary>The report as one page, with no script and nothing to fetch.</summary>
/// <param name="pictures">Each figure as markup, by id.</param>
internal sealed class ReportPage(RunResult run, Study study, Outline outline, IReadOnlyDictionary<string, string> pictures)
{
    private const int MostRows = 60, MostMethods = 24;

    private readonly StringBuilder html = new();
    private int figures;

    public string Render()
    {
        var source = study.Spec.Source;
        string name = Path.GetFileName(source.Name);
        string opening = source.Text.TrimStart().Split('\n', 2)[0];
        string title = opening.StartsWith('#') && opening.Trim('#', ' ', '\r', '\t') is { Length: > 0 } comment ? comment : name;
        using var css = new StreamReader(typeof(ReportPage).Assembly.GetManifestResourceStream("report.css")!);
        Line($"""
            <!DOCTYPE html>
            <html lang="en">
            <head>
            <meta charset="utf-8">
            <meta name="viewport" content="width=device-width, initial-scale=1">
            <meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
            <title>{Html(title)}</title>
            <style>
            {css.ReadToEnd()}</style>
            </head>
            <body>
            <h1>{Html(title)}</h1>
            """.ReplaceLineEndings("\n"));
        var diagnostics = DiagnosticDigest.Of(run);
        AddSections(diagnostics);
        AddMethods();
        Line($"<h2 id=\"spec\">Spec</h2>\n<p class=\"note\">{Html(name)}</p>");
        var lines = source.Text.ReplaceLineEndings("\n").Trim('\n').Split('\n');
        Line($"<pre>{string.Join('\n', lines.Select(line => string.Join('\t', line.Split('\t').Select(Html))))}</pre>");
        Line($"<footer>Written by pupl {typeof(ReportPage).Assembly.GetName().Version!.ToString(3)}.</footer>\n</body>\n</html>");
        return html.ToString();
    }

    private void AddSections(List<Diagnostic> diagnostics)
    {
        var links = outline.Sections.Select((section, i) =>
            section.Title is null ? "" : $"<a href=\"#s{Digits.Count(i)}\">{Html(section.Title)}</a>");
        Line($"<nav>{string.Concat(links)}{(outline.Sections.Count > 1 ? "" : "<a href=\"#tables\">Tables</a>")}"
            + "<a href=\"#methods\">Methods</a><a href=\"#spec\">Spec</a></nav>");
        foreach (var (i, section) in outline.Sections.Index())
        {
            if (section.Title is not null)
            {
                Line($"<h2 id=\"s{Digits.Count(i)}\">{Html(section.Title)}</h2>");
            }

            Add(section.Lead);

            // What qualifies the finding stands right under it.
            foreach (var same in i == 0 ? diagnostics.GroupBy(diagnostic => diagnostic.Code) : [])
            {
                AddMessages([.. same]);
            }

            foreach (var figure in section.Figures)
            {
                Add(figure);
            }

            if (section.Title is null)
            {
                Line("<h2 id=\"tables\">Tables</h2>");
            }

            Add(section.Tables);
        }

        if (outline.Omitted > 0)
        {
            Line($"<p class=\"note\">And {Digits.Count(outline.Omitted, "more result")}, which results.json has.</p>");
        }
    }

    private void AddMethods()
    {
        var methods = new MethodsText();
        var plans = study.Plan?.Analyses ?? [];
        var jobs = run.Jobs.ToLookup(job => job.Name);
        Line("<h2 id=\"methods\">Methods</h2>");
        foreach (var plan in plans.Take(MostMethods))
        {
            string name = plans.Count > 1 ? $"<b>{Html(plan.Name)}.</b> " : "";
            Line($"<p>{name}{Html(methods.Of(plan, [.. jobs[plan.Name]]))}</p>");
        }

        if (plans.Count > MostMethods)
        {
            Line($"<p class=\"note\">And {Digits.Count(plans.Count - MostMethods, "more variant")}, which the spec has.</p>");
        }

        if (methods.References.Count > 0)
        {
            var works = methods.References.Select(work => $"<li>{Html(work)}.</li>\n");
            Line($"<h3>References</h3>\n<ul>\n{string.Concat(works)}</ul>");
        }
    }

    private void Add(IEnumerable<Block> blocks)
    {
        foreach (var block in blocks)
        {
            Line(block switch
            {
                Heading heading => $"<h3>{Html(heading.Text)}</h3>",
                Paragraph paragraph => $"<p{(paragraph.IsFinding ? " class=\"finding\"" : "")}>{Html(paragraph.Text)}</p>",
                Listing listing => $"<pre>{string.Join('\n', listing.Lines.Select(Html))}</pre>",
                Table table => TableFormats.Html(table, MostRows).TrimEnd(),
                _ => throw new NotSupportedException($"A page has no place for {block.GetType().Name}."),
            });
        }
    }

    /// <summary>Many of one code would push the figures off the screen, so all but the first are folded.</summary>
    private void AddMessages(List<Diagnostic> same)
    {
        bool folded = same.Count > 2;
        Add(same[0]);
        html.Append(folded ? $"<details><summary>More of {same[0].Code}</summary>\n" : "");
        same[1..].ForEach(Add);
        html.Append(folded ? "</details>\n" : "");
    }

    private void Add(Diagnostic diagnostic)
    {
        string kind = diagnostic.Severity switch { Severity.Error => "error", Severity.Warning => "warning", _ => "remark" };
        string label = diagnostic.Severity == Severity.Note ? "Note" : diagnostic.Severity.ToString();
        string text = $"{diagnostic.Message} {diagnostic.Help}".TrimEnd();
        Line($"<p class=\"message {kind}\"><b>{label} {diagnostic.Code}.</b> {Html(text)}</p>");
    }

    private void Add(Figure figure) => Line($"<figure id=\"figure-{figure.Id}\">\n{pictures[figure.Id]}"
        + $"<figcaption><b>Figure {Digits.Count(++figures)}. {Html(figure.Title)}.</b> "
        + $"{Html(figure.Caption)}</figcaption>\n</figure>");

    private void Line(string text) => html.Append(text).Append('\n');
}
