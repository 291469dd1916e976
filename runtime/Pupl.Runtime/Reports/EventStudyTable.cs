using Pupl.Estimation;
using Pupl.Estimation.Checks;
using Pupl.Estimation.Inference;
using Pupl.Runtime.Documents;
using Pupl.Runtime.Results;
using Pupl.Runtime.Views;

namespace Pupl.Runtime.Reports;

/// <summary>
/// An event study as a journal prints it: a column for each analysis, and for each estimate its standard
/// error in brackets and its interval below.
/// </summary>
internal sealed class EventStudyTable
{
    private const int MostColumns = 8, MostUnaskedHorizons = 10;

    private readonly List<ResultView> views;

    /// <summary>A row's cells, by its part and label. Within a part, rows keep the order of their rank.</summary>
    private readonly List<Row> rows = [];

    private EventStudyTable(List<ResultView> views)
    {
        this.views = views;
        foreach (var (column, view) in views.Index())
        {
            AddEffects(column, view);
            AddChecks(column, view);
            AddDesign(column, view);
        }
    }

    private enum Part
    {
        Overall,
        EventTime,
        Subgroups,
        Placebos,
        Tests,
        Design,
    }

    /// <summary>Null unless some analysis has several treated units or pre-trends, and all fit side by side.</summary>
    public static Table? Of(RunResult run)
    {
        List<ResultView> views =
            [.. run.Jobs.OfType<EstimateResult>().Take(MostColumns + 1).Select(result => new ResultView(result))];
        bool isEventStudy = views.Exists(view => !view.HasOneUnit || view.Details.Checks.One<Pretrends>() is not null);
        return isEventStudy && views.Count <= MostColumns ? new EventStudyTable(views).Build() : null;
    }

    private static string Horizons(Test test) => test is { FirstHorizon: int first, LastHorizon: int last }
        ? $", h = {Digits.Count(first)}{(first == last ? "" : $" to {Digits.Count(last)}")}"
        : "";

    private static string Label(ResultView view, TestResult row)
    {
        var test = row.Test;
        string what = row.Horizon is int h ? $"{(test.Sum ? "Sum, " : "")}h = {Digits.Count(h)}"
            : (test.Sum ? "Sum of effects" : "Mean effect") + Horizons(test);
        string balanced =
            !test.Balanced ? "" : row.Horizon is null ? ", balanced" : $", balanced to {Digits.Count(test.LastHorizon!.Value)}";
        string when = test.FirstPeriod is null ? "" : $", {view.Periods(row.FirstPeriod, row.LastPeriod)}";
        return what + when + balanced + (row.Subgroup is null ? "" : $", {test.By} {Subgroup(view, row)}");
    }

    /// <summary>A cohort goes by its real start, so that it has one row whatever each analysis anticipates.</summary>
    private static string Subgroup(ResultView view, TestResult row)
    {
        var periods = view.Result.Design.Periods;
        int start = row.FirstPeriod + 1 - (row.Horizon ?? row.Test.FirstHorizon ?? 1);
        bool isCohort = TestCells.MeansCohort(row.Test.By!) && periods.ElementAtOrDefault(start) == row.Subgroup;
        return (isCohort ? periods.ElementAtOrDefault(start + view.Result.Method.Anticipation) : null) ?? row.Subgroup!;
    }

    private Table Build()
    {
        string Title(ResultView view) => views.Count == 1 ? view.Result.Data.Outcome
            : view.Result.Group is not { } group ? view.Result.Name
            : views.TrueForAll(other => other.Result.Name == view.Result.Name) ? group
            : $"{view.Result.Name}, {group}";
        IEnumerable<Cell[]> Lines(Row row) => Array.Exists(row.Below, cell => cell.Text.Length > 0)
            ? [[row.Label, .. row.Cells], ["", .. row.Below]]
            : [[row.Label, .. row.Cells]];
        return new Table(
            "estimates",
            [new Column("", IsText: true), .. views.Select(view => new Column(Title(view)))],
            [.. rows.OrderBy(row => row.Part).ThenBy(row => row.Rank).SelectMany(Lines)]);
    }

    private void AddEffects(int column, ResultView view)
    {
        var tests = view.Result.Tests.Where(row => row.Unit is null || (view.HasOneUnit && row.Test.Hypothesis == Hypothesis.C));
        foreach (var row in tests)
        {
            bool isPath = row is { Horizon: not null, Subgroup: null };
            var part = isPath ? Part.EventTime : row.Subgroup is null ? Part.Overall : Part.Subgroups;
            int rank = !isPath ? 0 : row.Test.Balanced || row.Test.Sum ? int.MaxValue : row.Horizon!.Value;
            Estimate(column, part, rank, Label(view, row), new Lead(0, 0, row.Estimate, row.StandardError, row.Lower, row.Upper));
        }

        bool hasPath = view.Result.Tests.Any(row => row is { Test.Hypothesis: Hypothesis.D, Subgroup: null });
        foreach (var row in view.Details.EventStudy.Where(row => !hasPath && row.Horizon is > 0 and <= MostUnaskedHorizons))
        {
            var estimate = new Lead(row.Horizon, row.Units, row.Estimate, row.StandardError, row.Lower, row.Upper);
            Estimate(column, Part.EventTime, row.Horizon, $"h = {Digits.Count(row.Horizon)}", estimate);
        }

        foreach (var row in view.Result.Equalities)
        {
            string scope = row.Horizon is int h ? $", h = {Digits.Count(h)}" : Horizons(row.Test);
            string unit = row.Unit is null || view.HasOneUnit ? "" : $", {row.Unit}";
            Set(column, Part.Tests, $"Equal {(row.Test.Sum ? "sums " : "")}by {row.Test.By}{scope}{unit} (p)", Digits.P(row.P));
        }
    }

    private void AddChecks(int column, ResultView view)
    {
        var checks = view.Details.Checks;
        if (checks.One<Pretrends>() is { } pretrends)
        {
            foreach (var lead in pretrends.Leads)
            {
                Estimate(column, Part.EventTime, lead.Horizon, $"Lead, h = {Digits.Count(lead.Horizon)}", lead);
            }

            Set(column, Part.Tests, "No pre-trend (p)", Digits.P(pretrends.P));
            Set(column, Part.Tests, "Bound on the leads", DigitsOf(column).Cell(pretrends.Bound));
        }

        foreach (var placebo in checks.All<IEventPlacebo>())
        {
            var mean = placebo.Errors.Mean;
            string side = placebo is PlaceboAfter ? "after exit" : "before entry";
            string label = $"Placebo, {Digits.Count(placebo.Errors.ByHorizon.Count, "period")} {side}";
            Estimate(column, Part.Placebos, 0, label, new Lead(0, 0, mean.Estimate, mean.StandardError, mean.Lower, mean.Upper));
        }
    }

    private void AddDesign(int column, ResultView view)
    {
        var (result, method) = (view.Result, view.Result.Method);
        void Add(string label, Cell cell, bool when = true)
        {
            if (when)
            {
                Set(column, Part.Design, label, cell);
            }
        }

        Add("Outcome", result.Data.Outcome, views.Count > 1
            && views.Exists(other => other.Result.Data.Outcome != result.Data.Outcome));
        Add("Model", method.Model.Split(" with ")[0]);
        Add("Covariates", method.Model.Contains(" with ", StringComparison.Ordinal) ? "yes" : "no");
        Add("Correction", view.Details.Correction.Applied, views.Exists(other => other.IsCorrected));
        Add("Weights", method.Weights ?? "none", views.Exists(other => other.Result.Method.Weights is not null));
        Add("Periods anticipated", method.Anticipation, views.Exists(other => other.Result.Method.Anticipation > 0));
        string adjusted = method.Inference.Contains("adjust=true", StringComparison.Ordinal) ? ", adjusted" : "";
        string clusters = method.Inference.Split(" by ") is [_, var by] ? $" by {by}" : "";
        Add("Inference", method.InferenceEntry().Name + clusters + adjusted);
        Add("Level of [intervals]", Digits.Level(method.Level));
        Add("Treated units", result.Design.Treated.Count);
        Add("Never treated", result.Design.Controls.Count);
        Add("Treated cells", result.Effects.Count(cell => !double.IsNaN(cell.Estimate)));
    }

    /// <summary>Analyses of one outcome share their decimals.</summary>
    private Digits DigitsOf(int column) => views
        .Where(view => view.Result.Data.Outcome == views[column].Result.Data.Outcome && view.Result.Group is null)
        .Append(views[column])
        .MaxBy(view => view.Digits.Decimals)!.Digits;

    private void Estimate(int column, Part part, int rank, string label, Lead estimate)
    {
        var digits = DigitsOf(column);
        string se = double.IsNaN(estimate.StandardError) ? "" : $" ({digits.Text(estimate.StandardError)})";
        var row = Find(part, rank, label);
        row.Cells[column] = digits.Text(estimate.Estimate) + se;
        row.Below[column] = double.IsNaN(estimate.Lower) ? "" : $"[{digits.Text(estimate.Lower)}, {digits.Text(estimate.Upper)}]";
    }

    private void Set(int column, Part part, string label, Cell cell) => Find(part, 0, label).Cells[column] = cell;

    private Row Find(Part part, int rank, string label)
    {
        Cell[] Blanks() => [.. views.Select(_ => new Cell(""))];
        if (rows.Find(row => row.Part == part && row.Label == label) is not { } found)
        {
            rows.Add(found = new Row(part, rank, label, Blanks(), Blanks()));
        }

        return found;
    }

    private sealed record Row(Part Part, int Rank, string Label, Cell[] Cells, Cell[] Below);
}
