using Pupl.Lsp.Features;

namespace Pupl.Lsp.Tests;

public sealed class SimulationFeatureTests : IDisposable
{
    private const string Above = "simulate factor(controls=2)\nvary phi over 0, 0.6\ndraw factor(ar=phi)\n";

    private readonly Folder folder = new();

    [Theory]
    [InlineData("simulate ‸", "factor regression")]
    [InlineData("draw ‸", "errors control_errors factor loadings regressor")]
    [InlineData("draw loadings(‸", "mean variance")]
    [InlineData("draw errors(ar=‸", "phi")]
    [InlineData("fix errors at ‸", "random phi")]
    [InlineData("correct cross ols(\"control 1\", \"‸", "control 2 treated 1")]
    public void Completion_knows_the_design(string line, string labels)
    {
        var (spec, cursor) = folder.Compile(Above + line);

        Assert.Equal(labels, string.Join(' ', Completion.At(spec, cursor, folder.Path).Items.Select(item => item.Label)));
    }

    [Theory]
    [InlineData("draw errors(shock_‸variance=1)", "no standard deviation")]
    [InlineData("draw er‸rors", "ARMA")]
    [InlineData("effect p‸hi", "vary phi over 0, 0.6")]
    public void Hover_explains_it(string line, string part)
    {
        var (spec, cursor) = folder.Compile(Above + line);

        Assert.Contains(part, Hover.At(spec, cursor)!.Text.Plain, StringComparison.Ordinal);
    }

    public void Dispose() => folder.Dispose();
}
