using Pupl.Estimation.Models;
using Pupl.Estimation.Numerics;
using Pupl.Estimation.Panels;
using Pupl.Estimation.Pooling;

namespace Pupl.Estimation.Averaging;

/// <summary>
/// What a reader is shown of <see cref="PanelAverage"/>. Blocks count by their treated cells. Where a
/// candidate takes no part in a block, the average stands in for its estimate there.
/// </summary>
internal sealed class PanelEvidence(Panel panel, PooledImputer imputer, Matrix offsets, Work work)
{
    /// <summary>Donor weights are listed up to so many in all.</summary>
    private const int MostWeights = 20_000;

    private const string WithDonors =
        "Each candidate imputed every control from the others (trial A), and at an earlier date the controls (B) "
        + "and the treated units (C). Its weight follows prior / (A sqrt(B C)), for the trials' mean squared errors and "
        + "priors of 0.4, 0.4 and 0.2. Since luck at one date can sway C, it is first averaged with B, "
        + "which counts as three more treated units.";

    private const string WithoutDonors =
        "Too few units share the treated units' untreated periods for a synthetic control, so two-way effects "
        + "with the pooled correction stand alone.";

    private readonly int candidates = imputer.Blocks.Max(block => block.Predictors.Length);

    public FitDetails Describe(double[] slopes)
    {
        var rows = Array.ConvertAll(Indices.Range(candidates), _ => new Sums());
        foreach (var block in imputer.Blocks)
        {
            Add(block, rows);
        }

        var average = new AverageDetails(
            [.. rows.Select((row, k) => row.Result(BlockAverage.Names[k]))],
            candidates > 1 ? WithDonors : WithoutDonors);
        List<EstimateSet> estimates = [.. DonorWeights()];
        if (slopes.Length > 0)
        {
            estimates.Add(new(EstimateKind.Coefficients, null, Design.CovariateNames(panel), slopes));
        }

        // Without donors, every control still gives the period effects.
        int[] donors = [.. imputer.Blocks
            .SelectMany(block => block.Block.Count > 0 ? block.Block.Donors : panel.Controls)
            .Distinct()];
        return new FitDetails(Design.Names(panel, Indices.Where(donors, panel.Timing.IsControl)), [], estimates, [], average);
    }

    private double[] SeriesOf(BlockAverage block, int unit) =>
        block.Block.Centred(imputer.SourceOf(block).Errors.Row(unit));

    private void Add(BlockAverage average, Sums[] rows)
    {
        var block = average.Block;
        var effects = new Matrix(average.Targets.Length, candidates);
        var cells = new double[effects.Rows];
        var variances = new double[effects.Rows];
        work.For(effects.Rows, i =>
        {
            int unit = average.Targets[i];
            double[] series = SeriesOf(average, unit);
            var each = average.Predict(series);
            var mean = average.Average(each);
            variances[i] = Math.Pow(average.ScaleOf(series), 2);
            foreach (var (h, t) in block.Wanted.Index())
            {
                double observed = panel.Outcomes[unit, t] - offsets[unit, t] - block.Centre[t];
                double weight = double.IsNaN(observed) ? 0 : panel.Weights?[unit, t] ?? 1;
                for (int k = 0; k < candidates && weight > 0; k++)
                {
                    effects[i, k] += weight * (observed - (k < each.Length ? each[k] : mean).Values[h]);
                }

                cells[i] += weight;
            }
        });

        // A test that is still being planned has no cells.
        double size = block.Wanted.Length > 0 ? cells.Sum() : effects.Rows;
        double variance = Vectors.Mean(variances);
        foreach (var (k, row) in rows.Index())
        {
            row.Weight.Add(size, average.Weights.ElementAtOrDefault(k));
            row.Effect.Add(cells.Sum(), Indices.Range(effects.Rows).Sum(i => effects[i, k]) / cells.Sum());
            row.Controls.Add(size, k < average.DonorLosses.Length ? variance * average.DonorLosses[k] : double.NaN);
            row.Treated.Add(size, k < average.TreatedLosses.Length ? variance * average.TreatedLosses[k] : double.NaN);
        }
    }

    /// <summary>Those of each unit's first block. They add up to one, and may be negative.</summary>
    private IEnumerable<EstimateSet> DonorWeights()
    {
        if (imputer.Blocks.Sum(block => (long)block.Targets.Length * block.Block.Count) > MostWeights)
        {
            yield break;
        }

        foreach (int unit in Design.ByName(panel, panel.Treated))
        {
            if (imputer.Of(unit) is not [{ Block: { Count: > 0 } block } average, ..])
            {
                continue;
            }

            double[] weights = average.Average(average.Predict(SeriesOf(average, unit), true)).Weights;
            for (int j = 0; j < weights.Length; j++)
            {
                weights[j] /= block.Scales[j];
            }

            // The centre takes what is left, by the donors' precisions.
            double left = 1 - weights.Sum();
            Vectors.AddScaled(weights, left, Array.ConvertAll(block.Constant, root => root * root));
            yield return UnitByUnit.DonorWeights(panel, block.Donors, weights, panel.Units[unit]);
        }
    }

    private sealed class Sums
    {
        public WeightedMean Weight { get; } = new();

        public WeightedMean Effect { get; } = new();

        public WeightedMean Controls { get; } = new();

        public WeightedMean Treated { get; } = new();

        public AveragedModel Result(string name) =>
            new(name, Weight.Value, Math.Sqrt(Controls.Value), Math.Sqrt(Treated.Value), Effect.Value);
    }
}
