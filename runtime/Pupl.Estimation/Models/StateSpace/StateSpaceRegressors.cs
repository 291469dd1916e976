using Pupl.Estimation.Numerics;

namespace Pupl.Estimation.Models;

/// <summary>
/// One unit's regressors in a state-space model. The first slope and seasonal effects, and a few
/// covariates or controls, are free: nothing is assumed of their coefficients. Where there are
/// many they are scaled, and their coefficients shrunk.
/// </summary>
internal sealed class StateSpaceRegressors
{
    /// <summary>Regressors are few if each has so many periods.</summary>
    private const int PeriodsForEach = 10;

    /// <summary>A handful of regressors needs fewer periods for each.</summary>
    private const int Handful = 5;
    private const int PeriodsForEachOfHandful = 4;

    /// <summary>
    /// The likelihood costs the square of the regressors, and shrinkage leaves little of the
    /// controls' later principal components.
    /// </summary>
    private const int MostOfControls = 40;

    private readonly int calendarCount;
    private readonly int[] free;
    private readonly int[] shrunk;

    /// <summary>A row for each of <see cref="Shrunk"/>: its weights on the given regressors.</summary>
    private readonly Matrix mixtures;

    /// <param name="given">The unit's covariates and then the controls, a row for each.</param>
    public StateSpaceRegressors(StateSpace model, Matrix given, int covariates, int[] periods)
    {
        var calendar = Calendar(model, given.Columns);
        calendarCount = calendar.Rows;
        int spare = periods.Length - calendarCount;
        int freeCount = model.Shrink switch
        {
            true => 0,
            false => given.Rows,
            null => AreFew(given.Rows, spare) ? given.Rows : AreFew(covariates, spare) ? covariates : 0,
        };

        // A covariate that never moves stays free, so that a later move is seen to be unidentified.
        double[] scales = Array.ConvertAll(
            Indices.Range(given.Rows), j => SizeOfChanges(given.Row(j), periods));
        bool IsFree(int j) => j < freeCount || (j < covariates && scales[j] == 0);
        free = Indices.Where(given.Rows, IsFree);
        shrunk = Indices.Where(given.Rows, j => !IsFree(j) && scales[j] > 0);
        Free = new Matrix(
            calendarCount + free.Length,
            given.Columns,
            [.. calendar.Data, .. given.TakeRows(free).Data]);

        var centred = given.TakeRows(shrunk);
        for (int j = 0; j < centred.Rows; j++)
        {
            Vectors.Shift(centred.Row(j), -Vectors.Mean(UnitByUnit.At(centred.Row(j), periods)));
        }

        int most = Math.Max(1, (spare - free.Length) / 2);
        most = freeCount < covariates ? most : Math.Min(most, MostOfControls);
        mixtures = Mixtures(centred.TakeColumns(periods), UnitByUnit.At(scales, shrunk), most);
        Shrunk = Products.Multiply(mixtures, centred, Work.Serial);
        Count = given.Rows;
    }

    /// <summary>A row for each over all periods. The constant is not among them.</summary>
    public Matrix Free { get; }

    /// <summary>A row for each over all periods.</summary>
    public Matrix Shrunk { get; }

    /// <summary>How many regressors were given.</summary>
    public int Count { get; }

    /// <summary>The coefficients of the given regressors, in their own units.</summary>
    public double[] Slopes(ReadOnlySpan<double> ofFree, ReadOnlySpan<double> ofShrunk)
    {
        var slopes = new double[Count];
        for (int j = 0; j < free.Length; j++)
        {
            slopes[free[j]] = ofFree[calendarCount + j];
        }

        for (int j = 0; j < shrunk.Length; j++)
        {
            for (int i = 0; i < mixtures.Rows; i++)
            {
                slopes[shrunk[j]] += ofShrunk[i] * mixtures[i, j];
            }
        }

        return slopes;
    }

    /// <summary>The given regressors among these rows of <see cref="Free"/>.</summary>
    public IEnumerable<int> Given(int[] rows) =>
        rows.Where(row => row >= calendarCount).Select(row => free[row - calendarCount]);

    private static bool AreFew(int count, int periods) =>
        count * (count <= Handful ? PeriodsForEachOfHandful : PeriodsForEach) <= periods;

    /// <summary>Time, and seasonal effects that sum to zero.</summary>
    private static Matrix Calendar(StateSpace model, int periodCount)
    {
        int effects = (model.Season ?? 1) - 1;
        var calendar = new Matrix(effects + (model.Trend ? 1 : 0), periodCount);
        for (int t = 0; t < periodCount; t++)
        {
            int place = t % (effects + 1);
            for (int j = 0; j < effects; j++)
            {
                calendar[j, t] = place == j ? 1 : place == effects ? -1 : 0;
            }

            if (model.Trend)
            {
                calendar[effects, t] = t;
            }
        }

        return calendar;
    }

    /// <summary>Beside a drifting level it is a regressor's changes that count, not its spread.</summary>
    private static double SizeOfChanges(ReadOnlySpan<double> values, int[] periods)
    {
        double squares = 0;
        for (int i = 1; i < periods.Length; i++)
        {
            double change = values[periods[i]] - values[periods[i - 1]];
            squares += change * change;
        }

        double size = Math.Sqrt(squares / periods.Length);
        return size > 1e-13 * Math.Abs(values[periods[0]]) ? size : 0;
    }

    /// <summary>The scaled regressors, or if they are too many their leading principal components.</summary>
    private static Matrix Mixtures(Matrix centred, double[] scales, int most)
    {
        int count = scales.Length;
        for (int j = 0; j < count; j++)
        {
            Vectors.Scale(centred.Row(j), 1 / scales[j]);
        }

        var mixtures = count <= most ? Matrix.Identity(count) : LeadingDirections(centred, most);
        for (int i = 0; i < mixtures.Rows; i++)
        {
            for (int j = 0; j < count; j++)
            {
                mixtures[i, j] /= scales[j] * Math.Sqrt(count);
            }
        }

        return mixtures;
    }

    private static Matrix LeadingDirections(Matrix regressors, int most)
    {
        var directions = new RidgeSpectrum(regressors.Transpose()).Directions.FirstRows(most);
        for (int i = 0; i < directions.Rows; i++)
        {
            // Rounding must not choose the sign, which random draws of a coefficient follow.
            var direction = directions.Row(i);
            double large = Vectors.MaxAbs(direction) / 2;
            double first = Array.Find(direction.ToArray(), entry => Math.Abs(entry) > large);
            Vectors.Scale(direction, Math.Sign(first));
        }

        return directions;
    }
}
