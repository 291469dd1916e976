using Pupl.Estimation.Corrections;
using Pupl.Estimation.Inference;
using Pupl.Estimation.Models;

namespace Pupl.Estimation.Tests.Corrections;

/// <summary>The corrections and plug-in errors of an independent NumPy implementation, on California.</summary>
public sealed class PaperCorrectionTests
{
    private static readonly Dictionary<string, Correction> Corrections = new()
    {
        ["none"] = Correction.None,
        ["direct ar(1)"] = new(SerialTerm.Direct(1), null),
        ["direct ar(2)"] = new(SerialTerm.Direct(2), null),
        ["iterated ar(1)"] = new(SerialTerm.Iterated(1), null),
        ["iterated ar(2)"] = new(SerialTerm.Iterated(2), null),
        ["cross ols(\"Nevada\")"] = new(null, CrossTerm.Ols("Nevada")),
        ["direct ar(1) + cross ols(\"Nevada\")"] = new(SerialTerm.Direct(1), CrossTerm.Ols("Nevada")),
        ["cross lasso(lambda=0.5)"] = new(null, CrossTerm.Lasso(0.5)),
        ["direct ar(1) + cross lasso(lambda=0.5)"] = new(SerialTerm.Direct(1), CrossTerm.Lasso(0.5)),
    };

    public static TheoryData<string> Names => [.. Corrections.Keys];

    [Theory]
    [MemberData(nameof(Names))]
    public void Matches_the_reference(string correction)
    {
        string spec = $"pca(r=2) on controls\ncorrect {correction}\n";
        var expected = References.Read("paper.json").EnumerateArray()
            .Single(item => item.GetProperty("spec").GetString()!.Contains(spec, StringComparison.Ordinal));
        double[] Numbers(string name) => References.Numbers(expected.GetProperty(name));

        var effects =
            new Analysis(new Pca { Factors = 2 }) { Correction = Corrections[correction], Inference = InferenceMethod.Normal }
            .Run(TestPanels.Cigarettes().Build()).Effects;

        Assert.Equal(Numbers("correction"), effects.Select(effect => effect.Correction), (a, b) => Math.Abs(a - b) < 1e-6);
        if (expected.TryGetProperty("se", out _))
        {
            Assert.Equal(Numbers("se"), effects.Select(effect => effect.StandardError), (a, b) => Math.Abs(a - b) < 1e-6);
        }
    }
}
