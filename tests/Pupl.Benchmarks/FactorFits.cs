using System.Globalization;
using Pupl.Estimation;
using Pupl.Estimation.Models;
using Pupl.Estimation.Panels;

namespace Pupl.Benchmarks;

/// <summary>Warm fits of the factor models on panels of the usual size, on one thread.</summary>
internal sealed class SmallFits : IBenchmark
{
    public string Name => "small-fits";

    public string Summary => "The factor models on a simulated panel and on California's, with given and chosen tuning";

    public void Run(string[] arguments)
    {
        var california = Repository.HasClassicPanels ? TestPanels.Classic("prop99") : TestPanels.Cigarettes();
        Time("21 units by 60 periods", TestPanels.Factor(21, 60, [50], periodEffects: false).Build(), "pca", "did");
        Time(Repository.HasClassicPanels ? "Proposition 99" : "Cigarette sales", california.Build(), [.. FactorCases.Names]);
    }

    private static void Time(string title, Panel panel, params string[] names)
    {
        Console.WriteLine($"{title}\n  {"model",-20}{"ms",10}{"KB allocated",14}");
        foreach (string name in names)
        {
            var model = FactorCases.Model(name, lambda: 0.03);
            var time = Measure.Warm(() => model.Fit(panel, 1, Work.Serial));
            long before = GC.GetAllocatedBytesForCurrentThread();
            model.Fit(panel, 1, Work.Serial);
            double allocated = (GC.GetAllocatedBytesForCurrentThread() - before) / 1e3;
            Console.WriteLine($"  {name,-20}{time.TotalMilliseconds,10:0.000}{allocated,14:0}");
        }
    }
}

/// <summary>Two-way effects, two factors and unit noise over 500 periods, with 100 units treated in the last 50.</summary>
internal sealed class LargeFits : IBenchmark
{
    public string Name => "large-fits";

    public string Summary => "Time and peak memory of the factor models on UNITS (2000) by 500 periods: [UNITS [MODEL]]";

    public void Run(string[] arguments)
    {
        string units = arguments.FirstOrDefault() ?? "2000";
        if (arguments is not [_, var name])
        {
            Console.WriteLine($"{units} units by 500 periods\n  {"model",-20}{"first ms",10}{"warm ms",10}{"peak MB",10}");
            foreach (string each in FactorCases.Names.Where(each => !each.EndsWith("-cv", StringComparison.Ordinal)))
            {
                Measure.InFreshProcess(Name, units, each);
            }

            return;
        }

        int count = int.Parse(units, CultureInfo.InvariantCulture);
        var data = TestPanels.Factor(count, 500, [.. Enumerable.Repeat(450, 100)]);
        var panel = new Panel(data.Units, data.Periods, data.Outcomes, data.Adoption, []);

        // Half as much again as the largest singular value of the noise.
        var model = FactorCases.Model(name, lambda: 1.5 * (Math.Sqrt(count) + Math.Sqrt(500)) / (count * 500.0));
        var work = new Work(Environment.ProcessorCount);
        Fit? fit = null;
        var first = Measure.Once(() => fit = model.Fit(panel, 1, work));
        double peak = Measure.PeakMegabytes;

        // Compilation is no part to speak of in a fit of seconds.
        var warm = first.TotalSeconds > 3 ? first : Measure.Warm(() => model.Fit(panel, 1, work));
        string codes = string.Join(' ', fit!.Warnings.Select(warning => warning.Code));
        Console.WriteLine(
            $"  {name,-20}{first.TotalMilliseconds,10:0}{warm.TotalMilliseconds,10:0}{peak,10:0}  {codes}".TrimEnd());
    }
}

/// <summary>The models by name, with two factors or the given penalty; "-cv" leaves that to be chosen.</summary>
internal static class FactorCases
{
    public static readonly string[] Names =
    [
        "pca", "tallwide", "did", "did-untreated", "ife", "ife-untreated", "mc",
        "pca-cv", "tallwide-cv", "ife-cv", "ife-untreated-cv", "mc-cv",
    ];

    public static Model Model(string name, double lambda)
    {
        string[] words = name.Split('-');
        int? factors = words.Contains("cv") ? null : 2;
        return words[0] switch
        {
            "pca" => new Pca { Factors = factors },
            "tallwide" => new TallWide { Factors = factors },
            "did" => new DifferenceInDifferences { OnUntreated = words.Contains("untreated") },
            "ife" => new InteractiveFixedEffects { Factors = factors, OnUntreated = words.Contains("untreated") },
            "mc" => new MatrixCompletion { Lambda = factors is null ? null : lambda },
            _ => throw new ArgumentException($"The models are {string.Join(", ", Names)}.", nameof(name)),
        };
    }
}
