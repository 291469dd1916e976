using Pupl.Estimation;
using Pupl.Estimation.Corrections;
using Pupl.Estimation.Inference;
using Pupl.Language.Plans;
using Pupl.Runtime.Documents;
using Pupl.Runtime.Results;

namespace Pupl.Runtime.Views;

/// <summary>A result with the digits, labels and headline that all its tables share.</summary>
internal sealed class ResultView
{
    /// <param name="overallOnly">Whether only a mean over all treated cells may be the headline.</param>
    public ResultView(EstimateResult result, bool overallOnly = false)
    {
        Result = result;
        Digits = DigitsOf(result);
        foreach (var row in result.Tests)
        {
            if (Tests.Count == 0 || Tests[^1][0].Test != row.Test)
            {
                Tests.Add([]);
            }

            Tests[^1].Add(row);
        }

        var single = Tests.FindAll(rows =>
            rows is [{ Test.Hypothesis: not Hypothesis.B, Subgroup: null } row] && (!overallOnly || IsOverall(row)));
        Headline = (single.Find(rows => rows[0].Test.Hypothesis is Hypothesis.C or Hypothesis.E) ?? single.FirstOrDefault())?[0];
    }

    public EstimateResult Result { get; }

    public Digits Digits { get; }

    /// <summary>The rows of each test.</summary>
    public List<List<TestResult>> Tests { get; } = [];

    /// <summary>The first test that gives a single effect, an overall one if there is any.</summary>
    public TestResult? Headline { get; }

    public ResultDetails Details => Result.Details;

    public bool IsCorrected => Details.Correction.Applied != CorrectionText.None;

    public bool IsSeries => Result.Data.Unit is null;

    public bool HasOneUnit => Result.Design.Treated.Count == 1;

    public bool HasPools => Result.Design.Treated.Any(unit => unit.Members?.Count > 1);

    public string Interval => Digits.Level(Result.Method.Level) + " interval";

    /// <summary>The headline's effect or, failing that, the plain mean.</summary>
    public double Estimate => Headline?.Estimate ?? Mean(Result.Effects, corrected: true);

    public double Uncorrected => Headline?.Uncorrected ?? Mean(Result.Effects, corrected: false);

    /// <summary>Over all the treated units' periods before treatment.</summary>
    public double PreRmse
    {
        get
        {
            double squares = 0, count = 0;
            foreach (var path in Details.Paths.Where(path => double.IsFinite(path.PreRmse)))
            {
                (squares, count) = (squares + (path.PreRmse * path.PreRmse * path.PrePeriods), count + path.PrePeriods);
            }

            return Math.Sqrt(squares / count);
        }
    }

    /// <summary>
    /// One variant's groups, with headlines that can be averaged. A test may give a single effect in only some of them, as H_C
    /// does where one unit is treated. All then show their mean effect, so that no sum is averaged with a mean.
    /// </summary>
    public static List<ResultView> OfGroups(IEnumerable<JobResult> jobs)
    {
        List<ResultView> views = [.. jobs.OfType<EstimateResult>().Select(result => new ResultView(result))];
        bool alike = views.Where(view => !double.IsNaN(view.Estimate))
            .DistinctBy(view => (view.Headline?.Test.Hypothesis, view.Headline?.Test.Sum, view.Headline?.Test.Null))
            .Count() <= 1;
        return alike ? views : views.ConvertAll(view => new ResultView(view.Result, overallOnly: true));
    }

    /// <summary>Over the cells that have an imputation.</summary>
    public static double Mean(IEnumerable<Effect> effects, bool corrected)
    {
        double sum = 0, count = 0;
        foreach (var cell in effects)
        {
            if (!double.IsNaN(cell.Estimate))
            {
                sum += cell.Weight * (corrected ? cell.Estimate : cell.Observed - cell.Standard);
                count += cell.Weight;
            }
        }

        return sum / count;
    }

    public static string NameOf(Test test) => test.Hypothesis switch
    {
        Hypothesis.A => "H_A",
        Hypothesis.B => "H_B",
        Hypothesis.C => "H_C",
        Hypothesis.D => "H_D",
        _ => "H_E",
    };

    /// <summary>Such as " horizons 1..3 balanced"; empty if the test names none.</summary>
    public static string HorizonsOf(Test test) => test is { FirstHorizon: int first, LastHorizon: int last }
        ? $" horizons {Spelling.Of(new HorizonRange(first, last, false))}{(test.Balanced ? " balanced" : "")}"
        : "";

    /// <summary>"&gt;", "&lt;" or, for a two-sided test, nothing.</summary>
    public static string SideOf(Test test) =>
        test.Alternative switch { Alternative.Greater => ">", Alternative.Less => "<", _ => "" };

    public string Period(int period) => Result.Design.Label(period) ?? "after the data";

    public string Periods(int first, int last) => first == last ? Period(first) : $"{Period(first)} to {Period(last)}";

    /// <summary>
    /// In the outcome's units. The error before treatment sets the scale, or a narrower interval if a test has one.
    /// </summary>
    private static Digits DigitsOf(EstimateResult result)
    {
        double error = 0, largest = 0, effect = 0;
        foreach (var path in result.Details.Paths)
        {
            error += double.IsFinite(path.PreRmse) ? path.PreRmse / result.Details.Paths.Count : 0;
            foreach (double observed in path.Observed)
            {
                largest = double.IsFinite(observed) ? Math.Max(largest, Math.Abs(observed)) : largest;
            }
        }

        foreach (var cell in result.Effects)
        {
            effect += double.IsFinite(cell.Estimate) ? Math.Abs(cell.Estimate) / result.Effects.Count : 0;
        }

        foreach (var test in result.Tests)
        {
            error = test.Upper - test.Lower is > 0 and double width ? Math.Min(error, width) : error;
        }

        // A fit that is all but perfect says nothing of the scale.
        return new Digits(error > 1e-7 * largest ? error : effect > 1e-7 * largest ? effect : largest, largest);
    }

    public bool IsOverall(TestResult row) =>
        row.Test is { Sum: false, Hypothesis: not Hypothesis.B }
        && row.Cells == Result.Effects.Count(cell => !double.IsNaN(cell.Estimate) && cell.Weight > 0);
}
