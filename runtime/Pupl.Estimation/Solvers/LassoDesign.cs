using Pupl.Estimation.Numerics;

namespace Pupl.Estimation.Solvers;

/// <summary>Regressors as the lasso sees them: through their cross products, of which a sparse path needs few.</summary>
internal abstract class LassoDesign
{
    public abstract int Observations { get; }

    /// <summary>Each regressor's sum of squares. One with zero is never selected.</summary>
    public abstract double[] SumsOfSquares { get; }

    /// <summary>The products of one regressor with all of them.</summary>
    public abstract void Products(int regressor, Span<double> target);
}

/// <summary>A row for each regressor, already centred if there is to be an intercept. Safe to share between threads.</summary>
internal sealed class DenseLassoDesign : LassoDesign
{
    /// <summary>The products of more regressors with each other would take over 128 MB.</summary>
    private const int MostRemembered = 4096;

    private readonly Matrix regressors;
    private readonly RowProducts products;

    /// <summary>By regressor; null where they are computed each time.</summary>
    private readonly double[]?[]? remembered;

    public DenseLassoDesign(Matrix regressors)
    {
        this.regressors = regressors;
        products = new RowProducts(regressors);
        remembered = products.IsQuick || regressors.Rows > MostRemembered ? null : new double[regressors.Rows][];
        SumsOfSquares = new double[regressors.Rows];
        for (int j = 0; j < regressors.Rows; j++)
        {
            SumsOfSquares[j] = Vectors.SumOfSquares(regressors.Row(j));
        }
    }

    public override int Observations => regressors.Columns;

    public override double[] SumsOfSquares { get; }

    public override void Products(int regressor, Span<double> target)
    {
        if (remembered is null)
        {
            products.Fill(regressors.Row(regressor), target);
            return;
        }

        (remembered[regressor] ??= ProductsWith(regressors.Row(regressor))).CopyTo(target);
    }

    /// <summary>The products of a response with each regressor.</summary>
    public double[] ProductsWith(ReadOnlySpan<double> response) => products.With(response);
}
