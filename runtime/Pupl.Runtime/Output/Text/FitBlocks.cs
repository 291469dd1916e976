using Pupl.Estimation;
using Pupl.Estimation.Corrections;
using Pupl.Estimation.Models;
using Pupl.Runtime.Documents;
using Pupl.Runtime.Views;

namespace Pupl.Runtime.Output;

/// <summary>What the correction did and what the model learnt, briefly. The JSON has all of both.</summary>
internal static class FitBlocks
{
    private const int MostNamed = 6, MostSetsOfAKind = 3;

    public static void AddCorrection(List<Block> blocks, ResultView view)
    {
        var details = view.Details.Correction;
        if (!view.IsCorrected || details.Units.Count == 0)
        {
            return;
        }

        blocks.Add(new Heading("Correction", 2));
        bool hasCross = details.Applied.Contains("cross", StringComparison.Ordinal)
            || details.Units.Any(unit => unit.Cross.Count > 0);
        if (details.Units is not [var only])
        {
            bool hasSerial = details.Units.Any(unit => unit.Autoregression.Count > 0);
            blocks.Add(new TableBuilder<UnitCorrection>("correction", details.Units)
                .Text(view.Result.Data.Unit ?? "", unit => unit.Unit)
                .Number("AR coefficients", unit => Join(unit.Autoregression, Digits.Three), hasSerial)
                .Number("last residuals", unit =>
                    Join(unit.LastResiduals, view.Digits), hasSerial && !view.Result.Method.Switches)
                .Text("controls' residuals", unit => unit.Cross.Count == 0 ? "none chosen" : Controls(unit, 3), hasCross)
                .Build(8));
            return;
        }

        if (only.Autoregression.Count > 0)
        {
            string plural = only.Autoregression.Count == 1 ? "" : "s";
            var slopes = only.Direct.Select(fit => Join(fit.Coefficients, Digits.Three));
            string direct = only.Direct.Count > 1 && plural.Length == 0
                ? $" Direct slopes by horizon: {Notice.List(slopes, MostNamed)}."
                : "";
            string source = view.Result.Method.Switches
                ? "the residuals on both sides of each spell"
                : $"the last residual{plural} before treatment, {Join(only.LastResiduals, view.Digits)}";
            blocks.Add(new Paragraph(
                $"Serial term: AR coefficient{plural} {Join(only.Autoregression, Digits.Three)}, applied to {source}.{direct}"));
        }

        if (hasCross)
        {
            string chosen = only.LambdaMethod is null ? "" : $", chosen by {only.LambdaMethod}";
            string penalty = double.IsNaN(only.Lambda) ? "" : $" Penalty {Digits.Significant(only.Lambda)}{chosen}.";
            blocks.Add(new Paragraph(only.Cross.Count == 0
                ? $"Cross term: no control's residuals were chosen.{penalty}"
                : $"Cross term: the residuals of {Controls(only, MostNamed)}.{penalty}"));
        }
    }

    public static void AddFit(List<Block> blocks, ResultView view)
    {
        var (fit, paths) = (view.Details.Fit, view.Details.Paths);
        blocks.Add(new Heading("Fit", 2));
        string when = view.Result.Method.Switches ? "in untreated periods" : "before treatment";
        string error = $"Root mean squared error {when}: {view.Digits.Text(view.PreRmse)}";
        if (paths is [var only])
        {
            blocks.Add(new Paragraph($"{error} over {Digits.Count(only.PrePeriods, "period")}."));
        }
        else if (paths.OrderByDescending(path => path.PreRmse).FirstOrDefault() is { } worst)
        {
            blocks.Add(
                new Paragraph($"{error} over all treated units, and at most {view.Digits.Text(worst.PreRmse)} ({worst.Unit})."));
        }

        AddTuning(blocks, view);
        AddEstimates(blocks, view, EstimateKind.DonorWeights, "Donor weights");
        AddEstimates(blocks, view, EstimateKind.TimeWeights, "Time weights");
        AddEstimates(blocks, view, EstimateKind.Coefficients, "Coefficients");
        AddEstimates(blocks, view, EstimateKind.Loadings, "Loadings");
        AddBalance(blocks, view);
    }

    /// <summary>Only what was chosen: what was given stands in the model's name.</summary>
    public static void AddTuning(List<Block> blocks, ResultView view) =>
        blocks.AddRange(ChosenTuning(view.Details.Fit).Select(chosen => new Paragraph($"Tuning: {chosen}")));

    /// <summary>A sentence for each value, such as "r = 2 was chosen (by ...)."</summary>
    public static IEnumerable<string> ChosenTuning(FitDetails fit)
    {
        foreach (var named in fit.Tuning.Where(tuning => tuning.Method is not null).GroupBy(tuning => tuning.Name))
        {
            double least = double.PositiveInfinity, most = double.NegativeInfinity;
            foreach (var tuning in named)
            {
                (least, most) = (Math.Min(least, tuning.Value), Math.Max(most, tuning.Value));
            }

            string value = least == most
                ? $"= {Digits.Significant(least)}"
                : $"from {Digits.Significant(least)} to {Digits.Significant(most)}";
            yield return named.Key == "log_likelihood"
                ? $"{named.Key} {value} was reached."
                : $"{named.Key} {value} was chosen ({named.First().Method}).";
        }
    }

    public static void AddChoice(List<Block> blocks, AutoEvidence evidence)
    {
        const string Over = "squared error, relative to none";
        bool hasControls = evidence.Candidates.Any(candidate => !double.IsNaN(candidate.ControlsRelativeError));
        blocks.Add(new Heading("Choice of correction", 2));
        if (evidence.Forecasts == 0)
        {
            blocks.Add(new Paragraph(evidence.Reason));
            return;
        }

        blocks.Add(new Paragraph(
            $"{evidence.Reason} Each candidate made {Digits.Count(evidence.Forecasts, "forecast")} out of sample."));
        blocks.Add(new TableBuilder<AutoCandidate>("auto", evidence.Candidates)
            .Text("candidate", candidate => candidate.Chosen ? $"{candidate.Correction} (chosen)" : candidate.Correction)
            .Number("overall", candidate => Digits.Two.Cell(candidate.RelativeError), over: Over)
            .Number("treated", candidate => Digits.Two.Cell(candidate.OwnRelativeError), hasControls, Over)
            .Number("controls", candidate => Digits.Two.Cell(candidate.ControlsRelativeError), hasControls, Over)
            .Build());
    }

    private static void AddEstimates(List<Block> blocks, ResultView view, EstimateKind kind, string title)
    {
        var sets = view.Details.Fit.Estimates.Where(set => set.Kind == kind && set.Names is not ([] or ["constant"])).ToList();
        if (sets.Count > MostSetsOfAKind)
        {
            blocks.Add(new Paragraph($"{title}: {Digits.Count(sets.Count, "set")}, which the JSON lists."));
            return;
        }

        foreach (var set in sets)
        {
            string scope = set.Scope is null || (sets.Count == 1 && view.HasOneUnit) ? "" : $" of {set.Scope}";
            blocks.Add(new Paragraph($"{title}{scope}: {Largest(set)}."));
        }
    }

    /// <summary>Each predictor of one treated unit beside that of its synthetic control.</summary>
    private static void AddBalance(List<Block> blocks, ResultView view)
    {
        EstimateSet? Find(EstimateKind kind) => view.Details.Fit.Estimates.FirstOrDefault(set => set.Kind == kind);
        if (!view.HasOneUnit || Find(EstimateKind.TreatedPredictors) is not { } own
            || Find(EstimateKind.SyntheticPredictors) is not { } twin)
        {
            return;
        }

        var weights = Find(EstimateKind.PredictorWeights);
        var rows = new List<Balance>();
        for (int i = 0; i < own.Names.Count; i++)
        {
            rows.Add(new Balance(own.Names[i], own.Values[i], twin.Values[i], weights?.Values[i] ?? double.NaN));
        }

        static Cell Like(Balance row, double value) => new Digits(Math.Abs(row.Treated) / 10, Math.Abs(row.Treated)).Cell(value);
        blocks.Add(new TableBuilder<Balance>("balance", rows)
            .Text("predictor", row => row.Name)
            .Number(view.Result.Design.Treated[0].Unit, row => Like(row, row.Treated))
            .Number("synthetic", row => Like(row, row.Synthetic))
            .Number("weight", row => Digits.Three.Cell(row.Weight), weights is not null)
            .Build(12));
    }

    /// <summary>Weights by size, and a few coefficients in their own order, since their scales differ.</summary>
    private static string Largest(EstimateSet set)
    {
        bool areWeights = set.Kind is EstimateKind.DonorWeights or EstimateKind.TimeWeights;
        var entries = new List<Named>();
        for (int i = 0; i < set.Names.Count; i++)
        {
            if (set.Values[i] != 0 || (!areWeights && set.Names.Count <= MostNamed))
            {
                entries.Add(new Named(set.Names[i], set.Values[i]));
            }
        }

        if (areWeights || entries.Count > MostNamed)
        {
            entries.Sort((a, b) => Math.Abs(b.Value).CompareTo(Math.Abs(a.Value)) is not 0 and int order
                ? order
                : string.CompareOrdinal(a.Name, b.Name));
        }

        var texts = entries.Select(entry =>
            areWeights
                ? $"{entry.Name} ({Digits.Three.Text(entry.Value)})"
                : $"{entry.Name} = {Digits.Significant(entry.Value)}");
        int zeros = set.Names.Count - entries.Count;
        return entries.Count == 0 ? "all zero"
            : Notice.List(texts, MostNamed)
                + (zeros == 0 ? "" : $"; {Digits.Count(zeros, "other")} {(zeros == 1 ? "is" : "are")} zero");
    }

    private static string Controls(UnitCorrection unit, int most) => Notice.List(
        unit.Cross.Select(term =>
        {
            string shift =
                term.Lag == 0 ? "" : term.Lag > 0 ? $"lag {Digits.Count(term.Lag)}, " : $"lead {Digits.Count(-term.Lag)}, ";
            return $"{term.Control} ({shift}{Digits.Significant(term.Value)})";
        }),
        most);

    private static string Join(IReadOnlyList<double> values, Digits digits)
    {
        var texts = new string[values.Count];
        for (int i = 0; i < texts.Length; i++)
        {
            texts[i] = digits.Text(values[i]);
        }

        return string.Join(", ", texts);
    }

    private sealed record Named(string Name, double Value);

    private sealed record Balance(string Name, double Treated, double Synthetic, double Weight);
}
