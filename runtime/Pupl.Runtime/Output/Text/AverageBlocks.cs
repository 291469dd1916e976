using Pupl.Estimation;
using Pupl.Estimation.Models;
using Pupl.Runtime.Documents;
using Pupl.Runtime.Views;

namespace Pupl.Runtime.Output;

/// <summary>What <c>model auto</c> averaged, and the covariance that it or <c>correct pooled</c> learnt.</summary>
internal static class AverageBlocks
{
    private const double LeastShare = 0.05;

    public static void AddCandidates(List<Block> blocks, ResultView view)
    {
        if (view.Details.Fit.Average is not { Candidates: var candidates } average)
        {
            return;
        }

        const string Over = "error out of sample";
        bool Any(Func<AveragedModel, double> of) => candidates.Any(model => !double.IsNaN(of(model)));
        blocks.Add(new Heading("Models averaged", 2));
        blocks.Add(new TableBuilder<AveragedModel>("averaged", candidates)
            .Text("candidate", model => model.Name)
            .Number("controls", model => view.Digits.Cell(model.ControlsError), Any(model => model.ControlsError), Over)
            .Number("treated", model => view.Digits.Cell(model.TreatedError), Any(model => model.TreatedError), Over)
            .Number("weight", model => Digits.Two.Cell(model.Weight))
            .Number("mean effect", model => view.Digits.Cell(model.Estimate), Any(model => model.Estimate))
            .Build());
        blocks.Add(new Paragraph(average.Method));
    }

    public static void AddCovariance(List<Block> blocks, ResultView view)
    {
        if (view.Details.Correction.Covariance is not { } covariance)
        {
            return;
        }

        var shares = covariance.Components.Zip(covariance.Shares)
            .Where(pair => pair.Second >= LeastShare)
            .OrderByDescending(pair => pair.Second)
            .Select(pair => $"{pair.First} ({Digits.Percent(pair.Second)})");
        string season = covariance.Season > 0 ? $" The season has {Digits.Count(covariance.Season, "period")}." : "";
        blocks.Add(new Paragraph(
            $"The correction's model of the errors splits the variance of their changes into {Notice.List(shares)}.{season}"));
    }
}
