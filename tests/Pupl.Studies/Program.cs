using System.Globalization;
using Pupl.Estimation.Models;
using Pupl.Studies;

CultureInfo.DefaultThreadCurrentCulture = CultureInfo.InvariantCulture;

int Option(string name, int fallback) =>
    Array.IndexOf(args, name) is >= 0 and int at ? int.Parse(args[at + 1], CultureInfo.InvariantCulture) : fallback;

var settings = new Settings(Option("--replications", 1000), Option("--draws", 199), Option("--seed", 1));
var simulated = new SimulatedCoverage(settings);
var designs = new DesignCoverage(settings);
var sections = new Dictionary<string, Action>
{
    ["designs"] = designs.Default,
    ["named"] = designs.Named,
    ["shared"] = designs.Shared,
    ["corrections"] = simulated.Corrections,
    ["widths"] = simulated.Widths,
    ["lengths"] = simulated.Lengths,
    ["pooled"] = simulated.Pooled,
    ["models"] = simulated.Models,
    ["errors"] = simulated.Errors,
    ["methods"] = simulated.Methods,
    ["size"] = new TestSize(settings).Run,
    ["pretrends"] = new EventStudies(settings).PretrendSize,
    ["pretrend-power"] = new EventStudies(settings).PretrendPower,
    ["events"] = new EventStudies(settings).Coverage,
    ["events-auto"] = new EventStudies(settings).Auto,
    ["switching"] = new EventStudies(settings).Switching,
    ["real"] = RealPlacebos.Coverage,
    ["sets"] = RealPlacebos.Pooled,
    ["others"] = RealPlacebos.OtherModels,
    ["auto"] = RealPlacebos.Auto,
    ["markets-auto"] = new DesignPlacebos(settings, new AutoModel()).Run,
    ["markets"] = new DesignPlacebos(settings, new SyntheticControl { Intercept = true }).Run,
    ["average"] = new AutoCoverage(settings).Run,
    ["series"] = new SeriesPlacebos(settings).Run,
};

string[] chosen = [.. args.TakeWhile(argument => !argument.StartsWith("--", StringComparison.Ordinal))];
if (chosen.FirstOrDefault(name => !sections.ContainsKey(name)) is { } unknown)
{
    Console.Error.WriteLine($"There is no section '{unknown}'. There are: {string.Join(", ", sections.Keys)}.");
    return 2;
}

foreach (string name in chosen.Length > 0 ? chosen : [.. sections.Keys])
{
    Console.WriteLine($"## {name}\n");
    sections[name]();
    Console.WriteLine();
}

return 0;
