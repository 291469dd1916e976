using Pupl.Estimation.Numerics;

namespace Pupl.Estimation.Solvers;

/// <summary>
/// Minimises sum(w_it (y_it - a_i - d_t - x_it'b)^2) over the known cells, by taking both effects out of
/// y and x first (Frisch and Waugh 1933; Lovell 1963). Low-rank models start from its residuals, and
/// move the slopes along an orthonormal basis of the covariates, so that their units do not matter.
/// </summary>
internal sealed class TwoWayRegression
{
    private readonly TwoWayEffects effects;
    private readonly double[] periodEffects;
    private readonly double[][] covariateEffects;

    /// <param name="outcomes">Overwritten, to become <see cref="Residuals"/>.</param>
    /// <param name="covariates">A row for each covariate, laid out like the outcomes' data. Overwritten.</param>
    /// <param name="weights">Above zero in the known cells; null for equal ones. Overwritten.</param>
    public TwoWayRegression(
        Matrix outcomes, Matrix covariates, CellPattern pattern, int[] periodGroups, Matrix? weights = null)
    {
        Weights = weights is null ? null : WithMeanOne(weights, pattern);
        Residuals = outcomes;
        Pattern = pattern;
        effects = new TwoWayEffects(pattern, periodGroups, Weights);
        Rounding = RoundingOf(outcomes);
        periodEffects = effects.Remove(outcomes);
        TimesRoots(outcomes);
        covariateEffects = new double[covariates.Rows][];
        var roundings = new double[covariates.Rows];
        for (int k = 0; k < covariates.Rows; k++)
        {
            var covariate = new Matrix(pattern.Rows, pattern.Columns, covariates.Row(k).ToArray());
            roundings[k] = RoundingOf(covariate);
            covariateEffects[k] = effects.Remove(covariate);
            TimesRoots(covariate);
            covariate.Data.CopyTo(covariates.Row(k));
        }

        Covariates = new LeastSquares(covariates, roundings: roundings);
        Coordinates = new double[Covariates.Rank];
        for (int k = 0; k < Coordinates.Length; k++)
        {
            Coordinates[k] = Vectors.Dot(outcomes.Data, Covariates.Basis.Row(k));
            Vectors.AddScaled(outcomes.Data, -Coordinates[k], Covariates.Basis.Row(k));
            Rounding += Math.Abs(Coordinates[k]) * TruncatedSvd.Rounding;
        }

        Scale = Vectors.Norm(outcomes.Data);
        WeightedResiduals = Weights is null ? outcomes : TimesRoots(outcomes.Clone());
    }

    public CellPattern Pattern { get; }

    /// <summary>Null for equal ones; otherwise with a mean of one, and zero in the missing cells.</summary>
    public Matrix? Weights { get; }

    /// <summary>Zero in the missing cells. Like the covariates, they are times the roots of the weights.</summary>
    public Matrix Residuals { get; }

    /// <summary>The residuals times the weights themselves.</summary>
    public Matrix WeightedResiduals { get; }

    /// <summary>The residuals' norm.</summary>
    public double Scale { get; }

    /// <summary>Residuals of this norm are the outcomes' rounding.</summary>
    public double Rounding { get; }

    /// <summary>The covariates net of both effects.</summary>
    public LeastSquares Covariates { get; }

    /// <summary>The slopes, on the covariates' basis.</summary>
    public double[] Coordinates { get; }

    /// <summary>The fit with no low-rank part.</summary>
    public LowRankFit Alone()
    {
        var fit = Extend(new double[Coordinates.Length], new double[Pattern.Columns]);
        double reference = Math.Max(Scale, Rounding * 1e9);
        return fit with { Gradient = Scale > Rounding ? effects.Gradient(WeightedResiduals) / reference : 0 };
    }

    /// <summary>The period effects that answer these sums by period, with the unit effects solved out.</summary>
    /// <param name="sums">Overwritten.</param>
    public double[] SolveForPeriods(double[] sums) => effects.SolveForColumns(sums);

    /// <summary>A row's share of all weight, or without weights of all rows.</summary>
    public double ShareOf(int row) =>
        Weights is null ? 1.0 / Pattern.Rows : Vectors.Mean(Weights.Row(row)) * Pattern.Columns / Pattern.Known;

    /// <summary>What the period effects take of the k-th covariate, by column.</summary>
    public double[] PeriodEffectsOf(int k) => covariateEffects[k];

    /// <summary>One row of the k-th vector of the covariates' basis.</summary>
    public ReadOnlySpan<double> Direction(int k, int row) =>
        Covariates.Basis.Row(k).Slice(row * Pattern.Columns, Pattern.Columns);

    /// <summary>One row of the residuals once the slopes have moved.</summary>
    public void Shifted(int row, ReadOnlySpan<double> slopeShift, Span<double> target)
    {
        Residuals.Row(row).CopyTo(target);
        for (int k = 0; k < slopeShift.Length; k++)
        {
            Vectors.AddScaled(target, -slopeShift[k], Direction(k, row));
        }
    }

    /// <summary>The slopes and period effects in the data's own terms, after a further fit has moved them.</summary>
    public LowRankFit Extend(ReadOnlySpan<double> slopeShift, double[] periodShift)
    {
        var slopes = new double[covariateEffects.Length];
        var total = (double[])periodShift.Clone();
        for (int k = 0; k < Coordinates.Length; k++)
        {
            Vectors.AddScaled(slopes, Coordinates[k] + slopeShift[k], Covariates.Inverse.Row(k));
        }

        Vectors.AddScaled(total, 1, periodEffects);
        for (int k = 0; k < slopes.Length; k++)
        {
            Vectors.AddScaled(total, -slopes[k], covariateEffects[k]);
        }

        Vectors.Center(total);
        return new LowRankFit(total, slopes, [], new Matrix(0, Pattern.Columns), new Matrix(Pattern.Rows, 0));
    }

    private static Matrix WithMeanOne(Matrix weights, CellPattern pattern)
    {
        for (int i = 0; i < weights.Rows; i++)
        {
            pattern.ClearMissing(i, weights.Row(i));
        }

        Vectors.Scale(weights.Data, pattern.Known / (Vectors.Mean(weights.Data) * weights.Data.Length));
        return weights;
    }

    private Matrix TimesRoots(Matrix values)
    {
        for (int cell = 0; cell < Weights?.Data.Length; cell++)
        {
            values.Data[cell] *= Math.Sqrt(Weights.Data[cell]);
        }

        return values;
    }

    private double RoundingOf(Matrix values)
    {
        if (Pattern.Missing > 0)
        {
            for (int i = 0; i < values.Rows; i++)
            {
                Pattern.ClearMissing(i, values.Row(i));
            }
        }

        return TruncatedSvd.Rounding * Vectors.Norm(values.Data);
    }
}

/// <summary>
/// Period effects, slopes and a low-rank part. A unit's own effect is the mean of what they leave of its cells.
/// </summary>
/// <param name="PeriodEffects">NaN where the units at hand do not pin down the period's factors.</param>
/// <param name="Factors">Orthonormal rows.</param>
/// <param name="Loadings">A row for each unit.</param>
internal sealed record LowRankFit(
    double[] PeriodEffects, double[] Slopes, double[] SingularValues, Matrix Factors, Matrix Loadings)
{
    /// <summary>Relative to the problem's scale.</summary>
    public double Gradient { get; init; }

    public bool Converged { get; init; } = true;

    /// <summary>Whether the last factor could be swapped for another at no loss.</summary>
    public bool IsTied { get; init; }

    /// <summary>By what share another local minimum's sum of squares is higher, if a start led to one.</summary>
    public double? RivalExcess { get; init; }
}
