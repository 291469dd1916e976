using Pupl.Estimation.Numerics;

namespace Pupl.Estimation.Models;

/// <summary>
/// Maximises the likelihood of <see cref="AugmentedFilter"/> over the variances. Their common
/// factor has a closed form, so the largest is held at 1. Each other is searched as
/// <code>
/// variance = (unit sinh(x))^2
/// </code>
/// which is logarithmic far from zero and smooth through it, so that a maximum on the boundary
/// (Shephard and Harvey 1990) is found as any other is. The unit is where it begins to matter.
/// </summary>
internal sealed class VarianceSearch(
    DiffuseDesign design, double[] outcome, Component[] components, Work work)
{
    /// <summary>How many settings stand for the variances' uncertainty. It is a power of two.</summary>
    private const int Settings = 16;

    /// <summary>An x below this is zero but for the search's precision.</summary>
    private const double Negligible = 1e-4;

    /// <summary>The scan goes up to this standard deviation, beside the irregular's 1.</summary>
    private const double Dominant = 30;

    /// <summary>The likelihood counts as nothing this far below its maximum, in logarithms.</summary>
    private const double Tail = 8;

    private static readonly Precision Precision = new(1e-9, 1e-5, 60);

    /// <summary>The best variances, and the relative gradient there.</summary>
    public (Variances Variances, double Gradient) Maximise()
    {
        // Level, slope and regression can each explain a drift, and each may hold a local
        // maximum. So each is scanned first once.
        Component[] others = components[1..];
        List<Variances> starts = [];
        var best = (Variances: Variances.NoiseAlone, Gradient: double.NaN);
        double highest = double.NegativeInfinity;
        for (int first = 0; first < others.Length; first++)
        {
            var start = Scan([.. others[first..], .. others[..first]]);
            if (starts.Exists(known => Array.TrueForAll(others, c => known[c] == start[c])))
            {
                continue;
            }

            starts.Add(start);
            var found = Climb(start);
            double value = LogLikelihood(found.Variances);
            if (value > highest + 1e-8)
            {
                best = found;
                highest = value;
            }
        }

        return best;
    }

    /// <summary>
    /// Equally likely settings of the variances. Each variance runs over the quantiles of its
    /// posterior, given the others at their best and a flat prior on its standard deviation (Gelman
    /// 2006). An estimate of zero is common where the truth is not, and would rule out all drift.
    /// </summary>
    public Variances[] Plausible(Variances best)
    {
        var settings = new Variances[Settings];
        Array.Fill(settings, best);
        Component[] varied = Array.FindAll(Unpinned(best), c => c != Component.Coefficients);
        foreach (var (place, component) in varied.Index())
        {
            double[] quantiles = Quantiles(best, component);
            for (int k = 0; k < Settings; k++)
            {
                // Odd strides visit each quantile once, in unrelated orders: a Latin hypercube.
                double quantile = quantiles[k * ((6 * place) + 1) % Settings];
                settings[k] = settings[k].With(component, quantile);
            }
        }

        return settings;
    }

    private double LogLikelihood(Variances variances)
    {
        work.Cancellation.ThrowIfCancellationRequested();
        double? value = AugmentedFilter.At(design, variances)?.LogLikelihood(outcome).Value;
        return value is { } known && double.IsFinite(known) ? known : double.NegativeInfinity;
    }

    private double Unit(Component component)
    {
        double span = design.Periods[^1] - design.Periods[0] + 1;
        return component switch
        {
            Component.Level => 2 / span,
            Component.Slope => 8 / (span * span),
            Component.Season => Math.Min(0.3, design.Season / span),
            _ => 1 / Math.Sqrt(span),
        };
    }

    private double Variance(Component component, double x) =>
        Math.Pow(Unit(component) * Math.Sinh(x), 2);

    private double Coordinate(Component component, double variance) =>
        Math.Asinh(Math.Sqrt(variance) / Unit(component));

    private Component Pinned(Variances variances) =>
        components.Where(c => c != Component.Coefficients).MaxBy(c => variances[c]);

    private Component[] Unpinned(Variances variances)
    {
        var pinned = Pinned(variances);
        return Array.FindAll(components, component => component != pinned);
    }

    /// <summary>The best of a coarse grid for each variance in turn. Zero is a saddle, so is not on it.</summary>
    private Variances Scan(Component[] order)
    {
        var best = Variances.NoiseAlone;
        foreach (var component in order)
        {
            double last = Coordinate(component, Dominant * Dominant);
            var others = best;
            double highest = double.NegativeInfinity;
            for (double x = 0.5; x <= last; x++)
            {
                var trial = others.With(component, Variance(component, x));
                double value = LogLikelihood(trial);
                if (value > highest + 1e-8)
                {
                    best = trial;
                    highest = value;
                }
            }
        }

        return best;
    }

    /// <summary>Climbs again whenever another variance has become the largest.</summary>
    private (Variances Variances, double Gradient) Climb(Variances variances)
    {
        double gradient = double.NaN;
        for (int round = 0; round < components.Length + 1; round++)
        {
            var pinned = Pinned(variances);
            var objective = new Objective(this, variances.Times(1 / variances[pinned]));
            double[] point = objective.Start();
            gradient = QuasiNewton.Minimize(objective, point, Precision, work);
            variances = objective.At(Array.ConvertAll(point, x => Math.Abs(x) < Negligible ? 0 : x));
            if (Pinned(variances) == pinned && gradient <= Precision.Enough)
            {
                break;
            }
        }

        return (variances.Times(1 / variances[Pinned(variances)]), gradient);
    }

    /// <summary>By the midpoint rule, on the range of x in which the likelihood is not negligible.</summary>
    private double[] Quantiles(Variances best, Component component)
    {
        double top = LogLikelihood(best);
        double Relative(double x) => LogLikelihood(best.With(component, Variance(component, x))) - top;

        // The prior ends where the variance is well above the largest, which keeps it proper.
        double centre = Coordinate(component, best[component]);
        double limit = Coordinate(component, 9);
        double Edge(int side)
        {
            double x = centre;
            for (double step = 0.125; x >= 0 && x <= limit && Relative(x) > -Tail; step *= 1.5)
            {
                x += side * step;
            }

            return Math.Clamp(x, 0, limit);
        }

        double low = Edge(-1);
        double width = (Edge(1) - low) / Settings;
        var masses = new double[Settings];
        for (int cell = 0; cell < masses.Length; cell++)
        {
            double x = low + ((cell + 0.5) * width);
            masses[cell] = Math.Exp(Relative(x)) * Math.Cosh(x);
        }

        double total = masses.Sum();
        return Array.ConvertAll(Indices.Range(Settings), k =>
        {
            double left = total * (k + 0.5) / Settings;
            int cell = 0;
            while (left > masses[cell])
            {
                left -= masses[cell++];
            }

            return total > 0
                ? Variance(component, low + ((cell + (left / masses[cell])) * width))
                : best[component];
        });
    }

    /// <summary>
    /// L^(-2/n), relative to the start and times n / 2. It is positive, as the line search needs,
    /// and has about the gradient of -log L.
    /// </summary>
    private sealed class Objective(VarianceSearch search, Variances start) : IObjective
    {
        /// <summary>Of central differences: wide enough that rounding does not move the maximum.</summary>
        private const double Step = 1e-3;

        private readonly Component[] free = search.Unpinned(start);
        private readonly double first = search.LogLikelihood(start);
        private readonly double half = search.Half;

        public double Scale => Math.Sqrt(half);

        public double[] Start() => Array.ConvertAll(free, c => search.Coordinate(c, start[c]));

        public Variances At(double[] point)
        {
            var variances = start;
            foreach (var (i, component) in free.Index())
            {
                variances = variances.With(component, search.Variance(component, point[i]));
            }

            return variances;
        }

        public double Evaluate(double[] point, double[] gradient)
        {
            double value = Value(point);
            for (int i = 0; i < point.Length; i++)
            {
                double[] moved = [.. point];
                moved[i] = point[i] + Step;
                double above = Value(moved);
                moved[i] = point[i] - Step;
                gradient[i] = (above - Value(moved)) / (2 * Step);
            }

            return value;
        }

        /// <summary>The curvature grows with the periods. This keeps the first step short.</summary>
        public void Precondition(Span<double> direction) => Vectors.Scale(direction, 1 / Scale);

        private double Value(double[] point) =>
            half * Math.Exp((first - search.LogLikelihood(At(point))) / half);
    }

    private double Half => design.Freedom / 2.0;
}
