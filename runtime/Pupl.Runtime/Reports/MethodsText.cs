using System.Text;
using Pupl.Estimation;
using Pupl.Estimation.Models;
using Pupl.Estimation.Pooling;
using Pupl.Language.Catalog;
using Pupl.Language.Lexing;
using Pupl.Language.Plans;
using Pupl.Runtime.Checks;
using Pupl.Runtime.Documents;
using Pupl.Runtime.Output;
using Pupl.Runtime.Results;
using Pupl.Runtime.Views;

namespace Pupl.Runtime.Reports;

/// <summary>A paper's methods paragraph, written from a plan, and the works that it cites.</summary>
internal sealed class MethodsText
{
    private string? lastDesign;

    public SortedSet<string> References { get; } = new(StringComparer.Ordinal);

    /// <param name="jobs">The analysis's results, one for each group.</param>
    public string Of(AnalysisPlan plan, IReadOnlyList<JobResult> jobs)
    {
        var only = jobs is [EstimateResult result] ? result : null;
        var text = new StringBuilder();
        if (jobs.OfType<EstimateResult>().FirstOrDefault() is { } first)
        {
            text.Append("The outcome is ").Append(first.Data.Outcome).Append(", from ").Append(first.Data.File).Append(". ");
            text.Append(only is not null
                ? Design(only)
                : $"Each of {Digits.Count(jobs.Count)} values of {first.Data.Each} is analysed by itself. ");
            text.Append(plan.Source is DataPlan { Controls: { Except: true, Units: var excluded } }
                ? $"The controls exclude {Notice.List(excluded.Select(unit => unit.Text))}. "
                : "");
        }

        if (jobs is [DesignResult planned, ..])
        {
            var periods = planned.Design.Periods;
            text.Append("The units to treat were chosen from ").Append(planned.Data.File).Append(" by ")
                .Append(plan.Design!.Spelling)
                .Append(", on the periods before ").Append(periods[planned.Findings.HeldOutFrom])
                .Append(". Their power was measured on those from then to ").Append(periods[^1]).Append(". ");
        }

        text.Append(plan.Pool is null && plan.Design is null
            ? ""
            : "Treated units that start together are averaged into one before the fit. ");

        // Variants mostly share their design, which is then given once.
        if (plan.Source is SimulationPlan simulation && string.Join("; ", simulation.Lines()) is var design)
        {
            text.Append(design == lastDesign ? "The design is the same. " : $"The panels are drawn from this design: {design}. ");
            lastDesign = design;
        }

        text.Append(Model(plan.Model));
        if (jobs.OfType<EstimateResult>().MaxBy(job => job.Method.Switches) is { } any
            && EventText.Of(any.Method) is [_, ..] events)
        {
            text.Append(events.TrimStart()).Append(' ');
        }

        foreach (string chosen in only is null ? [] : FitBlocks.ChosenTuning(only.Details.Fit))
        {
            text.Append("The setting ").Append(chosen).Append(' ');
        }

        if (plan.Model.Entry.IsAverage)
        {
            text.Append(Average(only?.Details.Fit.Average));
        }

        text.Append(Correction(plan, only?.Details.Correction.Applied)).Append(Inference(plan, jobs));
        if (only?.Details is { Fit.Average: not null, Correction.Covariance: null } && plan.Correction.Whole?.Name == "auto")
        {
            text.Append(" Each candidate's interval is found so, and they are averaged with the same weights.");
        }

        text.Append(plan.Tests.Any(test => test.Side != 0) ? " One-sided tests take the errors to be symmetric." : "");
        text.Append(plan.Cost is null || plan.Design is not null
            ? ""
            : " The interval of a cost per unit inverts that of the total effect.");
        if (plan.Checks.Count > 0 && plan.Design is null)
        {
            text.Append(" The analysis is checked by ").Append(Notice.List(plan.Checks.Select(Check))).Append('.');
        }

        return text.ToString();
    }

    private static string Design(EstimateResult result)
    {
        var design = result.Design;
        List<string> starts = [.. design.Treated.OrderBy(unit => unit.Adoption).Select(unit => unit.From)];
        string who = result.Data.Unit is null ? "The series is"
            : design.Treated is [var one] ? $"{one.Unit} is" : $"{Digits.Count(design.Treated.Count, "unit")} are";
        string when = starts.Count == 0 ? ""
            : result.Method.Switches ? " at some time"
            : starts[0] == starts[^1] ? $" from {starts[0]}"
            : $", adopting between {starts[0]} and {starts[^1]}";
        string controls = result.Data.Unit is null ? "" : $", with {Findings.Controls(result)}";
        return $"The periods run from {design.Periods[0]} to {design.Periods[^1]}. {who} treated{when}{controls}. ";
    }

    private string Model(ModelPlan model)
    {
        var entry = model.Entry;
        string sample = model.On switch
        {
            _ when entry.IsAverage => "",
            Sample.Untreated => ", fitted to every untreated cell",
            Sample.Controls => entry.OnControls,
            _ => "",
        };
        string role = model.HasPredictors ? "predictor" : "covariate";
        string names = Notice.List(model.Covariates.Select(Spelling.Of), int.MaxValue);
        string covariates = model.Covariates.Count switch
        {
            0 => "",
            1 => $", with {names} as a {role}",
            _ => $", with {names} as {role}s",
        };
        string setting = model.Call.Options.Count == 1 ? "setting" : "settings";
        string options = model.Call.Options.Count == 0 ? "" : $", under the {setting} {Options(model.Call.Options)}";
        return $"Untreated outcomes are imputed by {entry.Method}{Cite(entry)}{sample}{covariates}{options}. ";
    }

    private string Average(AverageDetails? average)
    {
        if (average is null)
        {
            return "The candidates are weighted by their errors out of sample, on untreated data alone. ";
        }

        var candidates = average.Candidates.Select(model => $"{model.Name} (weight {Digits.Two.Text(model.Weight)})");
        string meaning = average.Candidates.Any(model => model.Name == BlockAverage.Names[1])
            ? $"The first is difference in differences{CiteModel("did")} with the best linear unbiased predictor of its errors, "
                + "whose covariance is fitted to all units. The second is a ridge regression on the controls with weights that "
                + "sum to one, averaged over penalties and covariances of its errors. "
                + (average.Candidates.Count > 2 ? $"The third is a synthetic control{CiteModel("sc")} with an AR(1) correction. " : "")
            : "";
        return $"The candidates are {Notice.List(candidates)}. {meaning}{average.Method} ";
    }

    private string Correction(AnalysisPlan plan, string? applied)
    {
        var correction = plan.Correction;
        List<string> terms = [];
        if (correction.Serial is { } serial)
        {
            string kind = serial.Name == "direct" ? "a direct" : "an iterated";
            terms.Add($"{kind} AR({Digits.Count(serial.Integer("p") ?? 1)}) in the unit's own residuals");
        }

        if (correction.Cross is { } cross)
        {
            string controls = Notice.List(cross.Units.Select(unit => unit.Text).DefaultIfEmpty("the controls"), int.MaxValue);
            string options = Options(cross.Options.Where(option => option.Value is not 0.0 || option.Name == "lambda"));
            terms.Add($"a {(cross.Name == "ols" ? "least-squares" : cross.Name)} regression on the residuals of {controls}"
                + (options.Length == 0 ? "" : $" ({options})"));
        }

        string Corrected() =>
            $"The imputation is corrected by a forecast of its residual{Cite(Catalogue.Corrections.Named("direct ar"))}";
        return correction.Whole?.Name switch
        {
            _ when terms.Count > 0 => $"{Corrected()}, from {string.Join(" and ", terms)}. ",
            "auto" when plan.Model.Entry.IsAverage => $"{Corrected()}, which each candidate makes in its own way. ",
            "pooled" => $"{Corrected()}: the best linear unbiased predictor, with a covariance over time that is fitted to "
                + "all units by likelihood, and a kernel ridge regression on the controls' innovations. ",
            "auto" => $"{Corrected()}, whose form is chosen by its error out of sample on untreated data"
                + (applied is null ? ". " : $"; the choice was {applied}. "),
            "blup" => $"{Corrected()}, the best linear unbiased predictor{Cite(Catalogue.Corrections.Named("blup"))}. ",
            _ => "The imputation is not corrected. ",
        };
    }

    /// <summary>The method that ran, if all groups had the same; otherwise the one that the spec asks for.</summary>
    private string Inference(AnalysisPlan plan, IReadOnlyList<JobResult> jobs)
    {
        var methods = jobs.Select(job => (job as EstimateResult)?.Method ?? (job as DesignResult)?.Method).OfType<Method>()
            .DistinctBy(method => method.Inference).ToList();
        var entry = methods is [var ran] ? ran.InferenceEntry() : Catalogue.Inference.Named(plan.Inference.Name)!;
        bool chosen = entry.Name != plan.Inference.Name;
        string details = "";
        if (entry.Option("draws") is not null)
        {
            int draws = plan.Inference.Integer("draws") ?? MethodEntries.UsualDraws;
            details = $" of {Digits.Count(draws, "draw")} with seed {Digits.Count(plan.Seed)}";
        }

        details += Cite(entry);
        if (entry.TakesClusters)
        {
            details += $", by {plan.Cluster?.Text ?? "unit"}, with a t critical value" + (chosen || plan.Inference.Flag("adjust")
                ? methods is [{ Switches: true }]
                ? ". They borrow from the errors in hidden spells where treated clusters are few"
                : ". They borrow from the controls' errors as placebos where treated clusters are few, and allow for the treated "
                    + "units' correlation before treatment"
                : " that is adjusted for the number of clusters");
        }

        return $"Intervals have a nominal coverage of {Digits.Level(plan.Level)}, and come from {entry.Source}{details}.";
    }

    private string Check(CheckPlan check) => CheckKind.Of(check).Sentence(check) + Cite(check.Entry);

    private static string Options(IEnumerable<Option> options) =>
        string.Join(", ", options.Select(option => $"{option.Name} = {Literals.Value(option.Value)}"));

    private string CiteModel(string name) => Cite(Catalogue.Models.Named(name));

    /// <summary>The catalogue writes "Authors (year), Title", of which the text takes " (Authors, year)".</summary>
    private string Cite(Entry? entry)
    {
        if (entry?.Citation is not { } work)
        {
            return "";
        }

        References.Add(work);
        return $" ({work[..work.IndexOf(')', StringComparison.Ordinal)].Replace(" (", ", ", StringComparison.Ordinal)})";
    }
}
