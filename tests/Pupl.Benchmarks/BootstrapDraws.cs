using Pupl.Estimation;
using Pupl.Estimation.Corrections;
using Pupl.Estimation.Models;

namespace Pupl.Benchmarks;

internal sealed class BootstrapDraws : IBenchmark
{
    public string Name => "bootstrap";

    public string Summary => "pca(r=2) on Proposition 99 with 999 draws, once warm, for each correction";

    public void Run(string[] arguments)
    {
        var panel = (Repository.HasClassicPanels ? TestPanels.Classic("prop99") : TestPanels.Cigarettes()).Build();
        Console.WriteLine($"{panel.Units.Length} units by {panel.PeriodCount} periods");
        Correction[] corrections =
        [
            Correction.None,
            new(SerialTerm.Iterated(1), null),
            new(SerialTerm.Direct(1), CrossTerm.Lasso()),
            new(SerialTerm.Direct(1), CrossTerm.Ridge()),
            Correction.Blup,
            Correction.Auto,
        ];
        foreach (var correction in corrections)
        {
            var analysis = new Analysis(new Pca { Factors = 2 }) { Correction = correction };
            Console.WriteLine($"  {CorrectionText.Of(correction),-28}{Measure.Warm(() => analysis.Run(panel)).TotalMilliseconds,8:0.0} ms");
        }
    }
}
