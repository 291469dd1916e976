using Pupl.Estimation.Covariance;
using Pupl.Estimation.Numerics;
using Pupl.Estimation.Solvers;

namespace Pupl.Estimation.Corrections;

/// <param name="Used">The regressors whose coefficients are not zero.</param>
/// <param name="Coefficients">One for each of those.</param>
/// <param name="Explained">E theta, over all periods.</param>
/// <param name="Lambda">NaN for least squares.</param>
/// <param name="IsSaturated">
/// Whether there are as many free coefficients as periods, so that the fit is perfect.
/// </param>
internal sealed record CrossFit(
    int[] Used,
    double[] Coefficients,
    double[] Explained,
    double Lambda,
    bool Unique = true,
    bool IsSaturated = false);

/// <summary>
/// The cross term of Gonçalves and Ng (2024); with the lasso, that of Fan, Masini and Medeiros
/// (2022). It regresses a unit's residuals e on the controls' E, both passed through an
/// autoregressive filter phi(L). Over n periods theta minimises
/// <code>
/// sum_t (phi(L) e[t] - phi(L) E[t] theta)^2 / (2n) + penalty
/// </code>
/// The lasso's penalty is lambda sum_j rms[j] |theta[j]|, and <see cref="CrossRidge"/> has the
/// ridge's. The filter differs from draw to draw, so what is kept are the products of the
/// unfiltered lags, of which the filtered products are weighted sums. Safe to share between
/// threads.
/// </summary>
internal sealed class CrossDesign
{
    /// <summary>Products beyond so many are computed each time, or memory would grow with the square of the controls.</summary>
    private const int MostKept = 1 << 20;

    private readonly CrossRegressors regressors;
    private readonly CrossTerm term;
    private readonly int[] rows;
    private readonly int order;
    private readonly int end;
    private readonly bool[] isNoise;

    // Each has a row for every pair of lags a <= b, and a column for each regressor.
    private readonly Matrix ownProducts;
    private readonly Matrix?[] products;
    private long computed;
    private CrossRidge? unfilteredRidge;
    private LeastSquares? unfilteredLeastSquares;

    public CrossDesign(CrossRegressors regressors, CrossTerm term, int[] training, int order)
    {
        this.regressors = regressors;
        this.term = term;
        this.order = order;
        int[] usable = Indices.Where(training, t => regressors.IsUsable[t]);
        bool HasAllLags(int k) => k >= order && usable[k - order] == usable[k] - order;
        rows = Array.ConvertAll(Indices.Where(usable.Length, HasAllLags), k => usable[k]);
        end = rows.Length == 0 ? 0 : rows[^1] + 1;

        int size = regressors.Values.Rows;
        int pairs = (order + 1) * (order + 2) / 2;
        products = new Matrix?[size];
        isNoise = new bool[size];
        ownProducts = new Matrix(pairs, size);
        for (int j = 0; j < size; j++)
        {
            FillOwnProducts(j);
            double rounding = regressors.Rounding[j];
            isNoise[j] = !(ownProducts[0, j] > rows.Length * rounding * rounding);
        }
    }

    public int Rows => rows.Length;

    /// <summary>
    /// Whether every control was fitted perfectly, which leaves no residual to regress on.
    /// </summary>
    public bool IsEmpty => Array.TrueForAll(isNoise, noise => noise);

    /// <param name="autoregression">
    /// The filter's coefficients; as many as the order that this was built for.
    /// </param>
    public CrossFit Estimate(ReadOnlySpan<double> residuals, double[] autoregression)
    {
        var response = new double[rows.Length];
        Filter(residuals, autoregression, response);
        return term.Method switch
        {
            _ when rows.Length == 0 => Result(new double[isNoise.Length], double.NaN, true, 0),
            CrossMethod.Lasso => Lasso(response, autoregression),
            CrossMethod.Ridge => Ridge(response, autoregression),
            _ => Ols(response, autoregression),
        };
    }

    private void FillOwnProducts(int regressor)
    {
        var values = regressors.Values.Row(regressor);
        int pair = 0;
        for (int a = 0; a <= order; a++)
        {
            for (int b = a; b <= order; b++)
            {
                double sum = 0;
                foreach (int t in rows)
                {
                    sum += values[t - a] * values[t - b];
                }

                ownProducts[pair++, regressor] = a == b ? sum : 2 * sum;
            }
        }
    }

    /// <param name="unpenalised">How many coefficients were free of any penalty.</param>
    private CrossFit Result(double[] theta, double lambda, bool unique, int unpenalised)
    {
        int[] used = Indices.Where(theta.Length, j => theta[j] != 0);
        double[] coefficients = Array.ConvertAll(used, j => theta[j]);
        return new(used, coefficients, regressors.Combine(used, coefficients), lambda, unique, unpenalised >= rows.Length);
    }

    private CrossFit Lasso(double[] response, double[] autoregression)
    {
        // The transposed filter is applied to the response once, instead of the filter to every
        // regressor.
        var spread = new double[end];
        for (int i = 0; i < rows.Length; i++)
        {
            for (int a = 0; a <= order; a++)
            {
                spread[rows[i] - a] += Phi(autoregression, a) * response[i];
            }
        }

        double[] responseProducts = ProductsWith(spread, new double[isNoise.Length]);
        var design = new Filtered(this, autoregression);
        var solution = term.Lambda is { } lambda
            ? LassoPath.Solve(design, responseProducts, lambda)
            : LassoPath.Choose(design, responseProducts, Vectors.SumOfSquares(response));
        return Result(solution.Coefficients, solution.Lambda, solution.Unique, 0);
    }

    private CrossFit Ridge(double[] response, double[] autoregression)
    {
        var ridge = order == 0
            ? unfilteredRidge ??= new CrossRidge(FilterAll(autoregression))
            : new CrossRidge(FilterAll(autoregression));
        var coefficients = new double[isNoise.Length];
        double lambda = ridge.Solve(response, term.Lambda, coefficients);
        return Result(coefficients, lambda, true, lambda > 0 ? 0 : ridge.Rank);
    }

    private CrossFit Ols(double[] response, double[] autoregression)
    {
        var solver = order == 0
            ? unfilteredLeastSquares ??= new LeastSquares(FilterAll(autoregression))
            : new LeastSquares(FilterAll(autoregression));
        var coefficients = new double[isNoise.Length];
        solver.Solve(response, coefficients);
        return Result(coefficients, double.NaN, solver.IsFullRank, solver.Rank);
    }

    /// <summary>The coefficient of L^lag in phi(L) = 1 - phi_1 L - ... - phi_p L^p.</summary>
    private static double Phi(double[] autoregression, int lag) =>
        lag == 0 ? 1 : -autoregression[lag - 1];

    private void Filter(ReadOnlySpan<double> series, double[] autoregression, Span<double> filtered)
    {
        for (int i = 0; i < rows.Length; i++)
        {
            int t = rows[i];
            filtered[i] = series[t] - LagRegression.Apply(autoregression, series, t - 1);
        }
    }

    private Matrix FilterAll(double[] autoregression)
    {
        var filtered = new Matrix(isNoise.Length, rows.Length);
        for (int j = 0; j < isNoise.Length; j++)
        {
            if (!isNoise[j])
            {
                Filter(regressors.Values.Row(j), autoregression, filtered.Row(j));
            }
        }

        return filtered;
    }

    private double[] ProductsWith(double[] series, double[] target)
    {
        for (int j = 0; j < target.Length; j++)
        {
            target[j] = Vectors.Dot(series, regressors.Values.Row(j));
        }

        return target;
    }

    private Matrix LagProducts(int regressor)
    {
        var result = new Matrix(ownProducts.Rows, isNoise.Length);
        var shifted = new double[end];
        var row = new double[isNoise.Length];
        var values = regressors.Values.Row(regressor);
        int pair = 0;
        for (int a = 0; a <= order; a++)
        {
            for (int b = a; b <= order; b++)
            {
                Array.Clear(shifted);
                foreach (int t in rows)
                {
                    shifted[t - a] += values[t - b];
                    shifted[t - b] += a == b ? 0 : values[t - a];
                }

                ProductsWith(shifted, row).CopyTo(result.Row(pair++));
            }
        }

        if (Interlocked.Add(ref computed, result.Data.Length) <= MostKept)
        {
            products[regressor] = result;
        }

        return result;
    }

    private sealed class Filtered : LassoDesign
    {
        private readonly CrossDesign design;
        private readonly double[] autoregression;

        public Filtered(CrossDesign design, double[] autoregression)
        {
            this.design = design;
            this.autoregression = autoregression;
            SumsOfSquares = new double[design.isNoise.Length];
            Weigh(design.ownProducts, SumsOfSquares);
            for (int j = 0; j < SumsOfSquares.Length; j++)
            {
                SumsOfSquares[j] = design.isNoise[j] ? 0 : SumsOfSquares[j];
            }
        }

        public override int Observations => design.rows.Length;

        public override double[] SumsOfSquares { get; }

        public override void Products(int regressor, Span<double> target) =>
            Weigh(design.products[regressor] ?? design.LagProducts(regressor), target);

        private void Weigh(Matrix lagProducts, Span<double> target)
        {
            target.Clear();
            int pair = 0;
            for (int a = 0; a <= design.order; a++)
            {
                for (int b = a; b <= design.order; b++)
                {
                    double weight = Phi(autoregression, a) * Phi(autoregression, b);
                    Vectors.AddScaled(target, weight, lagProducts.Row(pair++));
                }
            }
        }
    }
}
