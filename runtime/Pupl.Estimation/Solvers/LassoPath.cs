using Pupl.Estimation.Numerics;

namespace Pupl.Estimation.Solvers;

/// <param name="Coefficients">On the regressors' own scale.</param>
/// <param name="KktViolation">The largest breach of the optimality conditions, over the penalty that selects nothing.</param>
/// <param name="Unique">False if a regressor outside the selection could take over from those inside it at no cost.</param>
internal sealed record LassoSolution(double[] Coefficients, double Lambda, double KktViolation, bool Unique);

/// <summary>
/// Minimises SSE/(2n) + lambda * sum(s_j * |b_j|) exactly, by following the piecewise linear path
/// of solutions down from the penalty that selects nothing: the homotopy of Osborne, Presnell and
/// Turlach (2000). s_j is the regressor's root mean square, or 1.
/// </summary>
internal sealed class LassoPath
{
    private const double Collinear = 1e-11;

    /// <summary>The search for a penalty ends once this many regressors have entered without improving the criterion.</summary>
    private const int Patience = 6;

    private readonly LassoDesign design;

    // By regressor. The drift is how fast a correlation with the residual falls as lambda does.
    private readonly double[] inverseScales, initial, correlations, drift;
    private readonly bool[] barred;

    // By place in the active set. The direction is how fast a coefficient grows as lambda falls.
    private readonly double[] coefficients, direction, signs;
    private readonly int[] active;

    // For each active regressor, its scaled products with all regressors, and its row of the active set's Cholesky factor.
    private readonly double[][] products, factor;
    private int count;
    private double lambda;

    private LassoPath(LassoDesign design, ReadOnlySpan<double> responseProducts, bool standardize)
    {
        this.design = design;
        int size = responseProducts.Length;
        inverseScales = new double[size];
        initial = new double[size];
        drift = new double[size];
        barred = new bool[size];

        int n = design.Observations;
        int most = Math.Min(size, n) + 1;
        coefficients = new double[most];
        direction = new double[most];
        signs = new double[most];
        active = new int[most];
        products = new double[most][];
        factor = new double[most][];

        double[] squares = design.SumsOfSquares;
        for (int j = 0; j < size; j++)
        {
            if (squares[j] > 0)
            {
                inverseScales[j] = standardize ? Math.Sqrt(n / squares[j]) : 1;
            }

            initial[j] = responseProducts[j] * inverseScales[j] / n;
            lambda = Math.Max(lambda, Math.Abs(initial[j]));
        }

        correlations = (double[])initial.Clone();
    }

    /// <param name="responseProducts">The response's product with each regressor.</param>
    public static LassoSolution Solve(
        LassoDesign design, ReadOnlySpan<double> responseProducts, double lambda, bool standardize = true)
    {
        var path = new LassoPath(design, responseProducts, standardize);
        double largest = path.lambda;
        for (int step = 0; step < path.StepLimit; step++)
        {
            if (!(path.lambda > lambda))
            {
                break;
            }

            path.Step(lambda);
        }

        var (violation, unique) = path.Check(lambda, largest);
        double[] solution = path.Unscaled(new double[responseProducts.Length]);
        return new LassoSolution(solution, lambda, violation, unique);
    }

    /// <summary>
    /// Takes the knot of the path with the least n log(SSE/n) + k log(max(n, regressors)) n/(n-k-1),
    /// with k at most n/2. That is the BIC, stiffened because the plain one runs to a perfect fit
    /// when regressors outnumber observations.
    /// </summary>
    /// <param name="knot">Told each penalty that was tried, and its criterion.</param>
    public static LassoSolution Choose(
        LassoDesign design,
        ReadOnlySpan<double> responseProducts,
        double responseSquares,
        bool standardize = true,
        Action<double, double>? knot = null)
    {
        var path = new LassoPath(design, responseProducts, standardize);
        int n = design.Observations, bestCount = 0;
        double price = Math.Log(Math.Max(n, responseProducts.Length));
        double best = 0, bestLambda = path.lambda;
        var chosen = new double[responseProducts.Length];
        knot?.Invoke(path.lambda, 0);
        for (int step = 0; step < path.StepLimit; step++)
        {
            if (!(path.lambda > 0))
            {
                break;
            }

            int selected = path.Step(0);
            bool tooMany = 2 * selected > n || selected + 1 >= n;
            if (tooMany || selected > bestCount + Patience)
            {
                break;
            }

            double unexplained = Math.Max(1 - (path.Explained() * n / responseSquares), 1e-14);
            double complexity = selected * price * n / (n - selected - 1);
            double criterion = (n * Math.Log(unexplained)) + complexity;
            knot?.Invoke(path.lambda, criterion);
            if (criterion < best)
            {
                best = criterion;
                bestLambda = path.lambda;
                bestCount = selected;
                path.Unscaled(chosen);
            }
        }

        return new LassoSolution(chosen, bestLambda, 0, true);
    }

    private int StepLimit => 50 * (active.Length + 10);

    /// <summary>
    /// Moves to the next knot, or to the target if that comes first. Returns how many coefficients are not zero there.
    /// </summary>
    private int Step(double target)
    {
        SolveDirection();
        double length = lambda - target;
        int entering = -1, leaving = -1;
        for (int j = 0; j < correlations.Length; j++)
        {
            if (barred[j] || inverseScales[j] == 0)
            {
                continue;
            }

            // A regressor enters where its correlation meets lambda or -lambda.
            double rising = 1 - drift[j], falling = 1 + drift[j];
            if (rising > Collinear && lambda - correlations[j] < length * rising)
            {
                length = Math.Max(0, (lambda - correlations[j]) / rising);
                entering = j;
            }

            if (falling > Collinear && lambda + correlations[j] < length * falling)
            {
                length = Math.Max(0, (lambda + correlations[j]) / falling);
                entering = j;
            }
        }

        for (int k = 0; k < count; k++)
        {
            // One leaves where its coefficient crosses zero.
            if (direction[k] * signs[k] < 0 && -coefficients[k] / direction[k] < length)
            {
                length = Math.Max(0, -coefficients[k] / direction[k]);
                leaving = k;
                entering = -1;
            }
        }

        Vectors.AddScaled(coefficients.AsSpan(0, count), length, direction);
        Vectors.AddScaled(correlations, -length, drift);
        lambda = entering < 0 && leaving < 0 ? target : lambda - length;
        if (leaving >= 0)
        {
            Remove(leaving);
        }

        int selected = count;
        if (entering >= 0)
        {
            Add(entering);
        }

        return selected;
    }

    /// <summary>Solves L L' direction = signs, where L L' is the active set's Gram matrix.</summary>
    private void SolveDirection()
    {
        for (int k = 0; k < count; k++)
        {
            double known = Vectors.Dot(direction.AsSpan(0, k), factor[k]);
            direction[k] = (signs[k] - known) / factor[k][k];
        }

        Array.Clear(drift);
        for (int k = count - 1; k >= 0; k--)
        {
            direction[k] /= factor[k][k];
            Vectors.AddScaled(direction.AsSpan(0, k), -direction[k], factor[k]);
            Vectors.AddScaled(drift, direction[k], products[k]);
        }
    }

    /// <summary>A regressor that the active ones already span stays out until one of them leaves.</summary>
    private void Add(int regressor)
    {
        barred[regressor] = true;
        if (count < active.Length - 1 && Extend(regressor))
        {
            coefficients[count] = 0;
            signs[count] = Math.Sign(correlations[regressor]);
            count++;
        }
    }

    private bool Extend(int regressor)
    {
        double[] scaled = products[count] ??= new double[correlations.Length];
        design.Products(regressor, scaled);
        double own = inverseScales[regressor] / design.Observations;
        for (int j = 0; j < scaled.Length; j++)
        {
            scaled[j] *= own * inverseScales[j];
        }

        active[count] = regressor;
        return FactorRow(count);
    }

    private bool FactorRow(int k)
    {
        double[] row = factor[k] ??= new double[k + 1];
        for (int m = 0; m < k; m++)
        {
            double known = Vectors.Dot(row.AsSpan(0, m), factor[m]);
            row[m] = (products[k][active[m]] - known) / factor[m][m];
        }

        double own = products[k][active[k]];
        double pivot = own - Vectors.SumOfSquares(row.AsSpan(0, k));
        row[k] = Math.Sqrt(Math.Max(pivot, 0));
        return pivot > Collinear * own;
    }

    private void Remove(int position)
    {
        count--;
        for (int k = position; k < count; k++)
        {
            active[k] = active[k + 1];
            coefficients[k] = coefficients[k + 1];
            signs[k] = signs[k + 1];
            (products[k], products[k + 1]) = (products[k + 1], products[k]);
            FactorRow(k);
        }

        Array.Clear(barred);
        for (int k = 0; k < count; k++)
        {
            barred[active[k]] = true;
        }
    }

    /// <summary>The fall in SSE/n from the empty model.</summary>
    private double Explained()
    {
        double explained = 0;
        for (int k = 0; k < count; k++)
        {
            explained += coefficients[k] * (initial[active[k]] + correlations[active[k]]);
        }

        return explained;
    }

    private double[] Unscaled(double[] target)
    {
        Array.Clear(target);
        for (int k = 0; k < count; k++)
        {
            target[active[k]] = coefficients[k] * inverseScales[active[k]];
        }

        return target;
    }

    /// <summary>Computes the correlations afresh, so that rounding along the path cannot hide in them.</summary>
    private (double Violation, bool Unique) Check(double penalty, double largest)
    {
        initial.CopyTo(correlations, 0);
        for (int k = 0; k < count; k++)
        {
            Vectors.AddScaled(correlations, -coefficients[k], products[k]);
        }

        double violation = 0;
        bool unique = true;
        for (int j = 0; j < correlations.Length; j++)
        {
            int k = barred[j] ? Array.IndexOf(active, j, 0, count) : -1;
            if (k >= 0)
            {
                violation = Math.Max(violation, Math.Abs(correlations[j] - (signs[k] * penalty)));
                continue;
            }

            double excess = Math.Abs(correlations[j]) - penalty;
            violation = Math.Max(violation, excess);

            // A regressor on the boundary can take over if the active ones span it.
            bool staysOut = inverseScales[j] == 0 || excess < -1e-9 * largest;
            unique &= staysOut || Extend(j);
        }

        return (largest > 0 ? violation / largest : 0, unique);
    }
}
