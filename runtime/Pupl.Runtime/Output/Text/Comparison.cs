using Pupl.Runtime.Documents;
using Pupl.Runtime.Results;
using Pupl.Runtime.Views;

namespace Pupl.Runtime.Output;

/// <summary>Several results in one table, a row for each.</summary>
internal static class Comparison
{
    /// <summary>A column of labels appears only if the rows differ in it.</summary>
    /// <param name="views">One for each job that has a result, if not the usual ones.</param>
    public static Table Of(string id, IReadOnlyList<JobResult> jobs, List<ResultView>? views = null)
    {
        views ??= [.. jobs.OfType<EstimateResult>().Select(result => new ResultView(result))];
        var next = new Queue<ResultView>(views);
        List<Row> rows = [.. jobs.Select(job => new Row(job, job is EstimateResult ? next.Dequeue() : null))];
        bool Varies(Func<ResultView, string> label) => views.Exists(view => label(view) != label(views[0]));
        static Func<Row, Cell> Shown(Func<ResultView, Cell> cell) => row => row.View is null ? "" : cell(row.View);

        // Rows of one outcome share their digits, so that the decimal points line up, unless groups differ widely in scale.
        var finest = views.MaxBy(view => view.Digits.Decimals)?.Digits;
        bool sameScale = jobs.All(job => job.Group == jobs[0].Group)
            || views.TrueForAll(view => view.Digits.Decimals + 2 >= finest!.Decimals);
        var shared = sameScale && !Varies(view => view.Result.Data.Outcome) ? finest : null;
        Digits DigitsOf(ResultView view) => shared ?? view.Digits;
        bool corrected = views.Exists(view => view.IsCorrected), variants = jobs.Any(job => job.Name != jobs[0].Name);
        bool sameLevel = !Varies(view => view.Interval);
        string interval = views.Count > 0 && sameLevel ? views[0].Interval : "interval";

        return new TableBuilder<Row>(id, rows)
            .Text("analysis", row => row.Job.Name, variants)
            .Text(views.FirstOrDefault()?.Result.Data.Each ?? "group", row => row.Job.Group ?? "",
                jobs.Any(job => job.Group is not null))
            .Text("outcome", Shown(view => view.Result.Data.Outcome), Varies(view => view.Result.Data.Outcome))
            .Text("model", Shown(view => Model(view)), Varies(Model))
            .Text("correction", Shown(view => view.Details.Correction.Applied), Varies(view => view.Details.Correction.Applied))
            .Text("inference", Shown(view => Inference(view)), Varies(Inference))
            .Text("weights", Shown(view => Weights(view)), Varies(Weights))
            .Text("estimand", Shown(view => Estimand(view)), Varies(Estimand))
            .Number("standard", Shown(view => DigitsOf(view).Cell(view.Uncorrected)), corrected)
            .Number(
                corrected ? "corrected" : "effect", row => row.View is { } view ? DigitsOf(view).Cell(view.Estimate) : "failed")
            .Number("level", Shown(view => Digits.Level(view.Result.Method.Level)), !sameLevel)
            .Number(interval, Shown(view => view.Headline is { } test ? DigitsOf(view).Interval(test.Lower, test.Upper) : ""))
            .Number("p", Shown(view => view.Headline is { } test ? Digits.P(test.P) : ""))
            .Number("RMSE before", Shown(view => DigitsOf(view).Cell(view.PreRmse)))
            .Build(variants ? 60 : 20);
    }

    /// <summary>Variants that each have many groups, by the spread of the groups' effects.</summary>
    public static Table OverGroups(List<List<JobResult>> variants) =>
        new TableBuilder<GroupSummary>("comparison", variants.ConvertAll(jobs => new GroupSummary(jobs)))
            .Text("analysis", summary => summary.Name)
            .Number("groups", summary => summary.Estimates.Count)
            .Number("failed", summary => summary.Failed, variants.Exists(jobs => jobs.Exists(job => job is FailedJob)))
            .Number("standard", summary => summary.Digits.Cell(summary.Uncorrected), over: "mean over groups")
            .Number("corrected", summary => summary.Digits.Cell(summary.Mean), over: "mean over groups")
            .Number("least", summary => summary.Digits.Cell(summary.Least))
            .Number("most", summary => summary.Digits.Cell(summary.Most))
            .Number("significant", summary => summary.Significant)
            .Build(60);

    /// <summary>Without covariates, which would make the table too wide; the variant's own section has them.</summary>
    private static string Model(ResultView view) =>
        view.Result.Method.Model.Split(" with ") is [var model, _, ..] ? $"{model} with ..." : view.Result.Method.Model;

    private static string Weights(ResultView view) => view.Result.Method.Weights ?? "none";

    private static string Inference(ResultView view) =>
        view.Result.Method.InferenceEntry() is { TakesClusters: false } entry ? entry.Name : view.Result.Method.Inference;

    private static string Estimand(ResultView view) => view.Headline is { } test
        ? $"{(test.Test.Sum ? "sum" : "mean")},"
            + (test.Test.FirstHorizon is null ? " " + view.Periods(test.FirstPeriod, test.LastPeriod)
                : ResultView.HorizonsOf(test.Test))
        : view.Result.Effects.Count == 0 ? "none yet"
        : $"mean, {view.Periods(view.Result.Effects.Min(cell => cell.Period), view.Result.Effects.Max(cell => cell.Period))}";

    private sealed record Row(JobResult Job, ResultView? View);
}

/// <summary>The spread of one variant's effects over its groups.</summary>
internal sealed class GroupSummary
{
    public GroupSummary(List<JobResult> jobs)
    {
        Name = jobs[0].Name;
        Failed = jobs.Count(job => job is FailedJob);
        Views = ResultView.OfGroups(jobs);
        Estimates = Views.FindAll(view => !double.IsNaN(view.Estimate));
        Digits = Estimates.Count > 0 ? Estimates[0].Digits : Digits.Two;
        foreach (var view in Estimates)
        {
            Mean += view.Estimate;
            Uncorrected += view.Uncorrected;
            (Least, Most) = (double.MinNumber(Least, view.Estimate), double.MaxNumber(Most, view.Estimate));
            Significant += view.Headline is { } test && (test.Lower > test.Test.Null || test.Upper < test.Test.Null) ? 1 : 0;
        }

        (Mean, Uncorrected) = (Mean / Estimates.Count, Uncorrected / Estimates.Count);
    }

    public string Name { get; }

    public int Failed { get; }

    /// <summary>The groups that did not fail.</summary>
    public List<ResultView> Views { get; }

    /// <summary>The groups that have an effect.</summary>
    public List<ResultView> Estimates { get; }

    public Digits Digits { get; }

    public double Mean { get; }

    public double Uncorrected { get; }

    public double Least { get; } = double.NaN;

    public double Most { get; } = double.NaN;

    /// <summary>How many groups' intervals exclude the null.</summary>
    public int Significant { get; }

    public string Finding()
    {
        string failed = Failed == 0 ? "" : $" {Digits.Count(Failed, "group")} failed.";
        if (Estimates is not [var first, ..])
        {
            return "No group has an effect." + failed;
        }

        string uncorrected = Estimates.Exists(view => view.IsCorrected)
            ? $" Without the correction it is {Digits.Text(Uncorrected)}."
            : "";
        List<double> nulls =
            [.. Estimates.Where(view => view.Headline is { P: >= 0 }).Select(view => view.Headline!.Test.Null)];
        string significant = nulls.Count == 0 ? ""
            : $" The {first.Interval} excludes {(nulls.Distinct().Count() == 1 ? Digits.Exact(nulls[0]) : "the null")} in "
                + Digits.Count(Significant, "group")
                + (nulls.Count < Estimates.Count ? $", of {Digits.Count(nulls.Count)} with an interval." : ".");
        string effect = first.Headline is { Test.Sum: true } ? "cumulative effect" : "effect";
        return $"Over {Digits.Count(Estimates.Count, "group")}, the {effect} on {first.Result.Data.Outcome} averages "
            + $"{Digits.Text(Mean)}, and runs from {Digits.Text(Least)} to {Digits.Text(Most)}."
            + uncorrected + significant + failed;
    }
}
