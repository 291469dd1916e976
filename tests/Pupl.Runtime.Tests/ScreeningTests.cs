using Pupl.Estimation;
using Pupl.Language.Diagnostics;

namespace Pupl.Runtime.Tests;

/// <summary>Each trap is planted in a clean panel of twelve units over thirty years, in which A is treated from 2025.</summary>
public sealed class ScreeningTests
{
    private const string Did = "model did; infer normal\n";
    private const int Years = 30, Start = 25;

    [Fact]
    public void Clean_panels_get_no_warning() => Assert.All(Enumerable.Range(0, 20), seed =>
        Assert.Empty(Found("model did with x", Csv(Paths(seed), Paths(seed + 100)))));

    [Theory]
    [InlineData(12, 12, 1, "is the sum of all other units")]
    [InlineData(12, 8, 1, "moves as a total of the other units and more")]
    [InlineData(3, 12, 1, "is the sum of A, B and C")]
    [InlineData(12, 12, 12, "moves as the mean of the other units")]
    public void An_aggregate_is_found_by_its_numbers(int parts, int present, int divisor, string reason)
    {
        var paths = Paths();
        double[] whole =
            [.. Enumerable.Range(0, Years).Select(t => Math.Round(paths.Take(parts).Sum(path => path[t]) / divisor, 1))];
        var warning = Mended(Did, Csv([.. paths.Take(present), whole]));
        Assert.StartsWith($"Among the controls, {(char)('A' + present)} {reason}.", warning.Message);
    }

    [Fact]
    public void A_large_unit_that_only_shares_shocks_is_no_aggregate()
    {
        var paths = Paths();
        paths[^1] = Array.ConvertAll(paths[^1], value => 15 * value);
        Assert.DoesNotContain(Found(Did, Csv(paths)), found => found.Code == "PUPL2801");
    }

    [Theory]
    [InlineData("Grand total", true)]
    [InlineData("All regions", true)]
    [InlineData("EU27_2020", true)]
    [InlineData("East Asia & Pacific (excluding high income)", true)]
    [InlineData("All Saints", false)]
    [InlineData("United States", false)]
    [InlineData("Totalia", false)]
    public void An_aggregate_is_found_by_its_name(string name, bool isOne) =>
        Assert.Equal(isOne ? 1 : 0, Found(Did, Csv(Paths()).Replace("\nC,", $"\n{name},")).Count);

    [Theory]
    [InlineData(0, 27, 9999, "PUPL2803")]
    [InlineData(0, 29, -88, "PUPL2803")]
    [InlineData(4, 0, 999.9, "PUPL2803")]
    [InlineData(4, 9, 0, "PUPL2803")]
    [InlineData(4, 9, -1, "PUPL2803")]
    [InlineData(4, 9, 1412.5, "PUPL2804")]
    [InlineData(0, 27, 13.1, "PUPL2804")]
    [InlineData(0, 24, 210, "PUPL2804")]
    public void An_odd_cell_is_named(int unit, int year, double value, string code)
    {
        var paths = Paths();
        paths[unit][year] = value;
        var warning = Mended(Did, Csv(paths));
        Assert.Equal(code, warning.Code);
        Assert.Contains($"for {(char)('A' + unit)} in {2000 + year} (panel.csv, line {2 + (Years * unit) + year})",
            warning.Message);
    }

    [Fact]
    public void A_run_of_codes_and_a_code_in_a_covariate_are_found()
    {
        var (paths, covariate) = (Paths(), Paths(1));
        paths[3].AsSpan(4, 10).Fill(99999);
        covariate[2][7] = 9999;
        Assert.Equal(["`outcome` is 99999 for D", "`x` is 9999 for C in 200"],
            Found("model did with x", Csv(paths, covariate)).Select(found => found.Message[..24]));
    }

    [Fact]
    public void Neither_a_large_effect_nor_a_common_shock_is_an_outlier()
    {
        var paths = Paths();
        Array.ForEach(paths, path => path[10] *= 3);
        paths[0] = [.. paths[0].Select((value, t) => t >= Start ? 8 * value : value)];
        Assert.Empty(Found(Did, Csv(paths)));
    }

    [Theory]
    [InlineData(29, 0.7, "The last period, 2029,")]
    [InlineData(29, 0, "The last period, 2029,")]
    [InlineData(0, 0.3, "The first period, 2000,")]
    public void A_partly_counted_period_is_named(int year, double share, string start)
    {
        var paths = Paths();
        Array.ForEach(paths, path => path[year] *= share);
        Assert.StartsWith(start, Mended(Did, Csv(paths)).Message);
        Assert.StartsWith(start, Mended("keep { unit != \"L\" }; " + Did, Csv(paths)).Message);
    }

    [Fact]
    public void A_fall_that_comes_every_season_is_no_incomplete_period() => Assert.Empty(
        Found(Did, Csv([.. Paths().Select(path => path.Select((value, t) => t % 6 == 5 ? value / 2 : value).ToArray())])));

    [Fact]
    public void Unequal_sizes_matter_only_in_levels_and_with_a_common_rise()
    {
        string Sized(double rise) =>
            Csv([.. Paths(drift: 0).Select(
                (path, i) => path.Select((value, t) => value * Math.Pow(1.5, i) * (t >= Start ? rise : 1)).ToArray())]);
        Assert.Equal("PUPL2806", Assert.Single(Found(Did, Sized(1.15))).Code);
        Assert.Empty(Found("outcome { Log(outcome) }; " + Did, Sized(1.15)));
        Assert.Empty(Found(Did, Sized(1)));
    }

    [Theory]
    [InlineData("model did with x", 12)]
    [InlineData("series by time; model ols with x", 1)]
    public void A_covariate_that_treatment_moves_is_named(string spec, int units)
    {
        var covariate = Paths(1);
        covariate[0] = [.. covariate[0].Select((value, t) => t >= Start ? value + 20 : value)];
        Assert.StartsWith("`x` breaks away at adoption in 2025",
            Assert.Single(Found(spec, Csv(Paths()[..units], covariate))).Message);
    }

    [Fact]
    public void Marked_units_among_the_controls_are_named()
    {
        var rows = Rows.Of("ABCDE", 2001, 2012, unit => unit switch { 'A' => 2009, 'C' => 2011, _ => null });
        Assert.StartsWith("`treated` marks C as treated", Mended("treat \"A\" from 2009\n" + Did, rows).Message);
        Assert.Empty(Found("treat \"A\" from 2009; keep { time < 2011 }\n" + Did, rows));
    }

    [Fact]
    public void A_gap_hides_a_start_only_where_the_rows_give_it()
    {
        var rows = Rows.Small().Without("A", 2008).Without("A", 2009);
        Assert.Contains("may be any of 2008 to 2010", Assert.Single(Found(Did, rows)).Message);
        Assert.Contains("may be any of 2008 to 2010", Assert.Single(Found("anticipate 1; " + Did, rows)).Message);
        Assert.Empty(Found("treat \"A\" from 2009; " + Did, rows));
        Assert.Empty(Found(Did, Rows.Small().Set("A", 2008, "outcome", "")));
    }

    private static List<Diagnostic> Found(string spec, string data)
    {
        var all = Specs.With(spec, data, study => study.Check(new Work(1)));
        Assert.DoesNotContain(all, found => found.Severity == Severity.Error);
        return all.FindAll(found => found.Code.StartsWith("PUPL28", StringComparison.Ordinal));
    }

    /// <summary>The one warning, which the line that it offers must remove.</summary>
    private static Diagnostic Mended(string spec, string data)
    {
        var warning = Assert.Single(Found(spec, data));
        string mended = warning.Fixes is [var fix] ? spec.Insert(fix.Span.Start, fix.Replacement)
            : warning.Help!.Split('`') is [_, var line, _] ? $"{spec}{line}"
            : $"{spec}data \"panel.csv\" ({warning.Help.Split('(', ')')[1]})";
        Assert.Empty(Found(mended, data));
        return warning;
    }

    /// <summary>Levels of 100 to 155, a common random walk, and noise of each unit's own.</summary>
    private static double[][] Paths(int seed = 0, double drift = 1)
    {
        var random = new Random(seed);
        double Normal() => Math.Sqrt(-2 * Math.Log(1 - random.NextDouble())) * Math.Cos(2 * Math.PI * random.NextDouble());
        double level = 0;
        double[] common = [.. Enumerable.Range(0, Years).Select(_ => level += drift * (1 + Normal()))];
        return [.. Enumerable.Range(0, 12)
            .Select(unit => Array.ConvertAll(common, shared => Math.Round(100 + (5 * unit) + shared + Normal(), 2)))];
    }

    private static string Csv(double[][] paths, double[][]? covariate = null) => "unit,time,outcome,treated,x\n" + string.Concat(
        from unit in Enumerable.Range(0, paths.Length)
        from t in Enumerable.Range(0, Years)
        select $"{(char)('A' + unit)},{2000 + t},{Rows.Text(paths[unit][t])},"
            + $"{(unit == 0 && t >= Start ? 1 : 0)},{Rows.Text(covariate?[unit][t] ?? 0)}\n");
}
