using Pupl.Estimation;
using Pupl.Estimation.Checks;
using Pupl.Estimation.Numerics;
using Pupl.Language.Catalog;
using Pupl.Language.Diagnostics;
using Pupl.Language.Lexing;
using Pupl.Language.Plans;
using Pupl.Language.Tables;
using Pupl.Runtime.Documents;
using Pupl.Runtime.Panels;
using Pupl.Runtime.Results;

namespace Pupl.Runtime.Jobs;

/// <summary>Warns of residuals that repeat with the calendar, and says how this model can learn the season.</summary>
internal sealed class MissedSeasons(AnalysisPlan plan, Observations data, StudyDesign design)
{
    /// <summary>Every run looks at several cycles, so each needs strong evidence.</summary>
    private const double Significance = 0.001;

    /// <summary>Long series make trifles significant.</summary>
    private const double LeastShare = 0.15;

    /// <summary>What numbered periods most often are: quarters, days, months, hours and weeks.</summary>
    private static readonly int[] UsualCycles = [4, 7, 12, 24, 52];

    /// <summary>Of the cycles that show, the one with the most evidence.</summary>
    public IEnumerable<Diagnostic> In(ResultDetails details)
    {
        var paths = details.Paths;
        double[] residuals = MeanResiduals(paths);
        if (!(Vectors.MaxAbs(residuals) > 1e-9 * LargestOutcome(paths)))
        {
            return [];
        }

        // A correction may forecast the season that its model leaves.
        int lags = plan.Correction.Serial?.Integer("p") ?? 0;
        int learnt = details.Correction.Covariance?.Season ?? 0;
        var found =
            from cycle in Cycles(residuals.Length)
            where cycle.Length > lags && !(learnt > 0 && learnt % cycle.Length == 0)
            let test = SeasonTest.Of(residuals, cycle.Seasons)
            where test is { P: < Significance, Share: > LeastShare }
            orderby Math.Max(test.P, 1e-12), test.Share descending
            select ExperimentFaults.Season(plan.Model.Span, Describe(cycle), test.Share, Fix(cycle));
        return found.Take(1);
    }

    private static double LargestOutcome(IReadOnlyList<UnitPath> paths)
    {
        double largest = 0;
        foreach (var path in paths)
        {
            for (int t = 0; t < path.Observed.Count; t++)
            {
                largest = double.IsFinite(path.Observed[t]) ? Math.Max(largest, Math.Abs(path.Observed[t])) : largest;
            }
        }

        return largest;
    }

    /// <summary>Over the treated units, since a season that they do not share leaves their mean effect alone.</summary>
    private static double[] MeanResiduals(IReadOnlyList<UnitPath> paths)
    {
        int periods = paths.Count == 0 ? 0 : paths.Max(path => Math.Min(path.Adoption, path.Observed.Count));
        var sums = new double[periods];
        var counts = new int[periods];
        foreach (var path in paths)
        {
            for (int t = 0; t < Math.Min(path.Adoption, periods); t++)
            {
                double residual = path.Observed[t] - path.Fitted[t];
                sums[t] += double.IsNaN(residual) ? 0 : residual;
                counts[t] += double.IsNaN(residual) ? 0 : 1;
            }
        }

        return Array.ConvertAll(Indices.Range(periods), t => sums[t] / counts[t]);
    }

    private IEnumerable<Cycle> Cycles(int periods)
    {
        if (design.IsNumeric)
        {
            return design.Calendar != "numbers" ? [] : UsualCycles.Select(length =>
                new Cycle(null, length, Array.ConvertAll(Indices.Range(periods), t => t % length)));
        }

        return
            from part in CalendarPart.All
            let seasons = design.Periods.Take(periods).Select(part.Read).ToArray()
            where seasons is [>= 0, ..]
            select new Cycle(part, LengthOf(seasons), seasons);
    }

    /// <summary>The mean number of periods from one start of the cycle to the next.</summary>
    private static int LengthOf(int[] seasons)
    {
        int[] starts = Indices.Where(seasons.Length, t => t > 0 && seasons[t] < seasons[t - 1]);
        return starts.Length < 2
            ? seasons.Length * seasons.Distinct().Count()
                / (1 + seasons.Zip(seasons.Skip(1)).Count(pair => pair.First != pair.Second))
            : (int)Math.Round((starts[^1] - starts[0]) / (starts.Length - 1.0));
    }

    private static string Describe(Cycle cycle) =>
        Digits.Count(cycle.Length, "period") + (cycle.Part is { } part ? $", with the {part.Name}" : "");

    private string Fix(Cycle cycle)
    {
        var model = plan.Model;
        string season = $"season={Digits.Count(cycle.Length)}";
        bool isShort = cycle.Length <= 60;
        if (model.Entry.Option("season") is not null && model.Call.Integer("season") is null && isShort)
        {
            return $"Give the model the option `{season}`.";
        }

        string time = Literals.Column(data.Plan.Time.Text);
        string name = cycle.Part is { } part ? NameOf(part) : "season";
        string define = cycle.Part is null
            ? $", after `let season = {{ ({time} % {Digits.Count(cycle.Length)}).ToString() }}`"
            : "";
        if (model.Entry.Covariates == CovariateUse.Regressors && (model.Entry.HasOwnSlopes || data.Plan.Unit is null))
        {
            return $"Add `{(model.Covariates.Count == 0 ? "with" : ",")} {name}` to the model{define}.";
        }

        return "The controls do not share this season. Use a model that gives each treated unit its own: "
            + (isShort ? $"`statespace({season})`, or " : "") + $"`lasso with {name}`{define}.";
    }

    private string NameOf(CalendarPart part)
    {
        bool IsName(string column) => column.Equals(part.Name, StringComparison.OrdinalIgnoreCase);
        bool isTaken = data.Index.Table.ColumnNames.Concat(data.Plan.Lets.Select(let => let.Name.Text)).Any(IsName);
        return isTaken ? CalendarPart.Prefix + part.Name : part.Name;
    }

    /// <param name="Part">Null where periods are plain numbers.</param>
    /// <param name="Length">In periods.</param>
    private sealed record Cycle(CalendarPart? Part, int Length, int[] Seasons);
}
