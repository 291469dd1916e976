using Pupl.Data;
using Pupl.Language;
using Pupl.Language.Binding;
using Pupl.Language.Diagnostics;
using Pupl.Language.Syntax;
using Pupl.Language.Text;

namespace Pupl.Cli.Tests.Manual;

/// <summary>
/// Checks every <c>pupl</c> block of the README and the manual. Data paths are relative to examples/. A fragment is checked
/// without data if it names none, and need not name a model.
/// </summary>
public sealed class ManualSpecTests
{
    private static readonly FileTableSource Data = new(Repository.PathOf("examples"));

    public static TheoryData<string, int> Blocks()
    {
        var blocks = new TheoryData<string, int>();
        var pages = Directory.GetFiles(Repository.PathOf("docs"), "*.md")
            .Concat(Directory.GetFiles(Repository.Root, "README.md"));
        foreach (var page in pages.Order(StringComparer.Ordinal))
        {
            foreach (var (index, _) in File.ReadLines(page).Index().Where(line => line.Item.Trim() == "```pupl"))
            {
                blocks.Add(Path.GetRelativePath(Repository.Root, page), index + 1);
            }
        }

        return blocks;
    }

    [Theory]
    [MemberData(nameof(Blocks))]
    public void The_spec_has_no_mistake(string page, int line)
    {
        // Blank lines stand in for the prose above, so that a message gives the line of the page.
        var spec = File.ReadLines(Repository.PathOf(page)).Skip(line).TakeWhile(text => text.Trim() != "```");
        var source = new SourceText(page, new string('\n', line) + string.Join('\n', spec));
        var hasData = SyntaxTree.Parse(source).Statements.OfType<DataStatement>().Any();

        var mistakes = Compilation.Of(source, hasData ? Data : null).Diagnostics
            .Where(diagnostic =>
                diagnostic.Severity != Severity.Note && diagnostic.Code != Diagnostic.CodeText((int)StructureCode.NoModel))
            .ToList();

        Assert.True(mistakes.Count == 0, DiagnosticRenderer.Render(mistakes, source));
    }
}
