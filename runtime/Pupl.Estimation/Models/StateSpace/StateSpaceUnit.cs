using Pupl.Estimation.Numerics;
using Pupl.Estimation.Panels;

namespace Pupl.Estimation.Models;

/// <summary>One treated unit's state-space model, and how it is fitted again and drawn from.</summary>
internal sealed class StateSpaceUnit
{
    private readonly StateSpaceRegressors regressors;
    private readonly Component[] components;
    private readonly AugmentedFilter filter;
    private readonly double[] coefficients;
    private readonly double logLikelihood;

    /// <summary>The variances' common factor.</summary>
    private readonly double factor;

    /// <summary>The regressors times their coefficients, the first states included.</summary>
    private readonly double[] regression;

    /// <summary>Of the model's random part over all periods, at the estimated variances.</summary>
    private readonly Lazy<KalmanFilter> estimated;

    /// <summary>The same at each plausible setting of the variances.</summary>
    private readonly Lazy<KalmanFilter[]> plausible;

    public StateSpaceUnit(
        StateSpace model,
        Panel panel,
        int unit,
        StateSpaceRegressors regressors,
        DiffuseDesign design,
        Variances? given,
        Work work)
    {
        this.regressors = regressors;
        components = model.Components(hasShrunk: regressors.Shrunk.Rows > 0);
        var outcome = panel.Outcomes.Row(unit);

        // The likelihood is the same for these residuals, and loses fewer digits on them.
        double[] residuals = design.Residuals(outcome);
        double size = ResidualScale.Rms(UnitByUnit.At(residuals, design.Periods));
        bool isExact = size <= ResidualScale.Rounding(panel, unit);
        var search = new VarianceSearch(design, residuals, components, work);
        var (variances, gradient) = isExact ? (Variances.NoiseAlone, 0)
            : given is not null && AugmentedFilter.At(design, given) is not null ? (given, 0)
            : search.Maximise();
        Report = new SolverReport(
            "variances", panel.Units[unit], "gradient", gradient, gradient <= 1e-4, Unique: true);

        filter = AugmentedFilter.At(design, variances)!;
        (logLikelihood, factor) = filter.LogLikelihood(residuals);
        Path = new double[panel.PeriodCount];
        coefficients = filter.FillPath(outcome, Path);
        regression = new double[panel.PeriodCount];
        RegressionDesign.FillPath(design.Rows, 0, coefficients, regression);

        KalmanFilter Unbroken(Variances setting) =>
            new(setting, design.Season, Indices.Range(Path.Length), Path.Length);
        estimated = new(() => Unbroken(variances));
        plausible = new(() =>
            Array.ConvertAll(isExact ? [variances] : search.Plausible(variances), Unbroken));
    }

    public double[] Path { get; }

    public SolverReport Report { get; }

    public Variances Variances => filter.Variances;

    /// <summary>The coefficients of the covariates, and then of the controls.</summary>
    public double[] Slopes()
    {
        var design = filter.Design;
        return regressors.Slopes(design.FreeSlopes(coefficients), coefficients.AsSpan(design.FreeCount));
    }

    /// <summary>The covariates and controls whose coefficients are not identified.</summary>
    public IEnumerable<int> Collinear() => regressors.Given(filter.Design.Collinear());

    /// <summary>The fit on other periods, with the variances held. Null if they are too few.</summary>
    public PathFit? Prepare(int[] periods)
    {
        var design = filter.Design;
        var other = periods.AsSpan().SequenceEqual(design.Periods)
            ? filter
            : AugmentedFilter.At(new DiffuseDesign(regressors, design.Season, periods), Variances);
        return other is null ? null : (outcome, path) => other.FillPath(outcome, path);
    }

    /// <summary>See <see cref="IOneStepErrors.Generate"/>.</summary>
    public void Generate(RandomStream? random, Span<double> errors)
    {
        var design = filter.Design;
        var drawn = random is null
            ? estimated.Value
            : plausible.Value[random.NextIndex(plausible.Value.Length)];
        drawn.Accumulate(errors);
        Vectors.Scale(errors, 1 / drawn.Deviations[design.Periods[^1]]);
        Vectors.AddScaled(errors, 1, regression);
        if (random is null)
        {
            return;
        }

        // Shrunk estimates are smaller than the truth, so draws around them would hide their bias.
        foreach (var (j, change) in filter.DrawShrunk(random, Math.Sqrt(factor)).Index())
        {
            Vectors.AddScaled(errors, change, design.Rows.Row(design.FreeCount + j));
        }
    }

    /// <summary>See <see cref="IOneStepErrors.Loadings"/>.</summary>
    public double[] Loadings(int[] periods, double[] weights)
    {
        var (onSeries, onShrunk) = filter.Weigh(periods, weights);
        estimated.Value.WeighShocks(onSeries);
        double[] loadings = [.. onSeries, .. onShrunk];
        Vectors.Scale(loadings, Math.Sqrt(factor));
        return loadings;
    }

    public IEnumerable<Tuning> Describe(string scope)
    {
        const string Method = "maximum likelihood, with an exact diffuse start";
        foreach (var component in components)
        {
            yield return new Tuning(NameOf(component), scope, factor * Variances[component], Method, []);
        }

        if (double.IsFinite(logLikelihood))
        {
            yield return new Tuning("log_likelihood", scope, logLikelihood, Method, []);
        }
    }

    private static string NameOf(Component component) => component switch
    {
        Component.Irregular => "irregular_variance",
        Component.Level => "level_variance",
        Component.Slope => "slope_variance",
        Component.Season => "seasonal_variance",
        _ => "coefficient_variance",
    };
}
