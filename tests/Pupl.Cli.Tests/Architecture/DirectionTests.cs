using System.Xml.Linq;

namespace Pupl.Cli.Tests.Architecture;

/// <summary>Code uses only what comes before it in docs/architecture.md.</summary>
public sealed class DirectionTests
{
    /// <summary>Each project's folders, the lowest first. A dot stands for the files that lie in no folder.</summary>
    public static TheoryData<string, string> Stages => new()
    {
        { "language/Pupl.Language", "Text Diagnostics Tables Lexing Catalog Syntax Expressions Plans Binding Formatting ." },
        {
            "runtime/Pupl.Estimation",
            "Common Numerics Panels Solvers Covariance Pooling Models Corrections Averaging Inference Checks "
                + "Experiments . Simulation"
        },
        { "runtime/Pupl.Data", "Text Common Periods Columns Grids Delimited Formats . Starter" },
        {
            "runtime/Pupl.Runtime",
            "Common Documents Results Panels Screening Views Figures Checks Jobs Output Reports Locks Shards Slurm Library"
        },
        { "lsp/Pupl.Lsp", "Features Workspace Protocol ." },
        { "runtime/Pupl.Cli", "Common Commands ." },
    };

    [Theory]
    [InlineData("language/Pupl.Language", "")]
    [InlineData("runtime/Pupl.Estimation", "")]
    [InlineData("runtime/Pupl.Data", "Pupl.Language")]
    [InlineData("runtime/Pupl.Runtime", "Pupl.Language Pupl.Data Pupl.Estimation")]
    [InlineData("lsp/Pupl.Lsp", "Pupl.Language Pupl.Runtime")]
    [InlineData("runtime/Pupl.Cli", "Pupl.Runtime Pupl.Lsp")]
    public void A_project_refers_only_to_those_below_it(string project, string allowed)
    {
        var file = XDocument.Load(Repository.PathOf($"{project}/{Path.GetFileName(project)}.csproj"));

        var references = file.Descendants("ProjectReference").Select(node => (string)node.Attribute("Include")!);

        Assert.Equal(allowed, string.Join(' ', references.Select(Path.GetFileNameWithoutExtension)));
    }

    [Theory]
    [MemberData(nameof(Stages))]
    public void A_folder_uses_only_those_below_it(string project, string stages)
    {
        string[] order = stages.Split(' ');

        var uses = SourceGraph.Uses(project);

        Assert.Equal(order.ToHashSet(), [.. SourceGraph.Files(project).Select(file => SourceGraph.FolderOf(project, file))]);
        Assert.NotEmpty(uses);
        Assert.DoesNotContain(uses, use => Array.IndexOf(order, use.To) > Array.IndexOf(order, use.From));
    }
}
