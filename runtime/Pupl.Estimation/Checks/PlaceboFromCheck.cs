using Pupl.Estimation.Inference;

namespace Pupl.Estimation.Checks;

/// <summary>
/// The placebo in time of Abadie, Diamond and Hainmueller (2015). Treatment is moved back to a
/// period in which there was none, and the analysis tests
/// <code>
/// H0: the mean effect from that period until each unit's real adoption is 0
/// </code>
/// </summary>
internal sealed record PlaceboFromCheck(int From) : Check
{
    public override string Name => "placebo from";

    public override bool TakesSwitching => true;

    public override IReadOnlyList<ICheckResult> Run(CheckContext context)
    {
        var panel = context.Panel;
        if (From <= 0 || From >= panel.Timing.PeriodsBefore(0))
        {
            throw CheckNotices.Unsupported(
                $"Its period must come after the first of the data, and before any unit is treated.");
        }

        var procedure = context.Procedure;
        var earlier = Backdating.Of(panel, _ => From, int.MaxValue);
        var fit = procedure.Model.Fit(earlier, procedure.Seed, context.Work);
        var result = procedure.Estimate(earlier, fit, context.Work);
        string name = $"{Name} {panel.Periods[From]}";
        Notice[] further = [.. CheckNotices.Further(name, result.Warnings, context.Warnings)];
        context.Warnings.AddRange(further);
        return [new PlaceboInTime(From, result.Effects, result.Tests[0])];
    }
}

/// <summary>The analysis with treatment moved back to a period, on untreated data alone.</summary>
internal sealed record PlaceboInTime(int From, IReadOnlyList<Effect> Effects, TestResult Mean)
    : ICheckResult;
