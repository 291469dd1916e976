using Pupl.Language.Catalog;
using Pupl.Language.Diagnostics;
using Pupl.Language.Plans;
using Pupl.Language.Syntax;
using Pupl.Language.Tests.Fixtures;

namespace Pupl.Language.Tests.Binding;

public sealed class BinderTests
{
    [Fact]
    public void The_one_line_spec_takes_the_default_columns()
    {
        var analysis = Single("model pca(r=2) on controls; correct direct ar(1) + cross lasso; test H_C mean over post");
        var data = (DataPlan)analysis.Source;

        Assert.Equal(("main", "Unit", "time"), (analysis.Name, data.Unit?.Text, data.Time.Text));
        Assert.Equal("outcome", ((ColumnValue)data.Outcome).Column.Text);
        Assert.Equal("treated", ((ColumnValue)((TreatWhen)data.Treatments.Single()).Condition).Column.Text);
        Assert.Equal((2, "direct", 1),
            (analysis.Model.Call.Integer("r"), analysis.Correction.Serial?.Name, analysis.Correction.Serial?.Integer("p")));
        Assert.Equal(("lasso", null), (analysis.Correction.Cross?.Name, analysis.Correction.Cross?.Number("lambda")));
        Assert.Equal(("auto", null, 0.95, 1),
            (analysis.Inference.Name, analysis.Inference.Integer("draws"), analysis.Level, analysis.Seed));
    }

    [Theory]
    [InlineData("pca", "Controls")]
    [InlineData("did", "Controls")]
    [InlineData("ife(r=0) on untreated", "Untreated")]
    [InlineData("mc", "Untreated")]
    [InlineData("ols", "CovariatesAlone")]
    [InlineData("gls on controls", "Controls")]
    public void Each_model_has_its_own_default_sample(string model, string sample) =>
        Assert.Equal(sample, Single("model " + model).Model.On.ToString());

    [Fact]
    public void Every_model_binds_with_every_correction_and_inference()
    {
        var specs = from model in Catalogue.Models
                    from correction in Catalogue.Corrections
                    from inference in Catalogue.Inference
                    select $"model {model.Name}; correct {correction.Name}; infer {inference.Name}";

        Assert.All(specs, spec => Assert.NotNull(Specs.Compile(spec).Plan));
    }

    [Fact]
    public void Every_form_in_the_catalogue_binds_without_data() =>
        Assert.All(Catalogue.Statements.Where(entry => !SimulationGrammar.IsKeyword(entry.Name)).SelectMany(entry => entry.Forms),
            form =>
    {
        var compilation =
            Compilation.Of(Specs.Source(form.StartsWith("model", StringComparison.Ordinal) ? form : "model ols\n" + form));
        Assert.True(compilation.Diagnostics.Count == 0, compilation.Messages());
    });

    [Fact]
    public void Without_data_everything_else_is_checked()
    {
        var compilation =
            Compilation.Of(Specs.Source("outcome anything; treat \"Anywhere\" from 3; model pca(q=1); test H_C over 9..5"));

        Assert.Equal(["PUPL1202", "PUPL1343"], compilation.Diagnostics.Select(diagnostic => diagnostic.Code));
    }

    [Fact]
    public void An_exact_column_beats_one_that_differs_in_case()
    {
        var covariates = Single(Specs.With("model", "model ols with GDP, gdp, PRICE")).Model.Covariates;

        Assert.Equal(["GDP", "gdp", "price"], covariates.Select(covariate => covariate.Column.Text));
    }

    [Theory]
    [InlineData("model did; treat 1001 from 1980", "01001")]
    [InlineData("model did; treat 01003 from 1980", "01003")]
    [InlineData("data \"wide.csv\"; panel wide by year; model did; treat \"Co\u0302te d'Ivoire\" from 1989", "Côte d'Ivoire")]
    [InlineData("\uFEFFmodel\u00A0did;\u200B treat \u201E02001\u201C from 1980", "02001")]
    public void A_unit_is_planned_as_the_data_spells_it(string spec, string unit) =>
        Assert.Equal(unit, ((TreatUnits)((DataPlan)Single(spec).Source).Treatments.Single()).Units.Single().Text);

    [Theory]
    [InlineData("\u22125", -5)]
    [InlineData("-2.5E-1", -0.25)]
    [InlineData("1e+2", 100)]
    [InlineData(".5", 0.5)]
    public void A_null_is_any_number(string text, double value) =>
        Assert.Equal(value, Single($"model did; test H_C = {text}").Tests[0].Null);

    [Fact]
    public void A_seed_keeps_all_its_digits() => Assert.Equal(long.MaxValue, Single("model did; seed 9223372036854775807").Seed);

    [Fact]
    public void Treatment_may_lie_ahead_only_in_the_variant_that_asks_for_power()
    {
        var planned = Specs.With("treat", "treat \"Utah\" from 1996; test H_C over 1996..1999") + "analysis \"a\"; power\n";

        Specs.Clean(planned);
        Assert.Contains(Specs.Compile(planned + "analysis \"b\"").Diagnostics, diagnostic => diagnostic.Code == "PUPL1344");
    }

    [Fact]
    public void A_restated_kind_replaces_all_that_was_inherited_and_a_let_only_its_namesake()
    {
        var plan = Specs.Clean(Specs.California + """
            treat "Utah" from 1990; test H_A; test H_B; let a = { 1.0 }; let b = { a }; placebo units; placebo from 1985
            analysis "inherits"
            analysis "restates"
            treat when law; test H_E; let a = { 2.0 }; placebo from 1984
            """);
        var (inherits, restates) = ((DataPlan)plan.Analyses[0].Source, (DataPlan)plan.Analyses[1].Source);

        Assert.Equal((2, 2), (inherits.Treatments.Count, plan.Analyses[0].Tests.Count));
        Assert.IsType<TreatWhen>(restates.Treatments.Single());
        Assert.Equal(HypothesisName.E, plan.Analyses[1].Tests.Single().Hypothesis);
        Assert.Equal(["2.0", "a"], restates.Lets.Select(let => let.Expression.Text));
        Assert.Equal(["placebo units", "placebo from 1984"], plan.Analyses[1].Checks.Select(check => Spelling.Of(check)));
    }

    [Theory]
    [InlineData("outcome", "outcome sale")]
    [InlineData("outcome", "outcome { sale }")]
    [InlineData("outcome", "")]
    [InlineData("model", "")]
    [InlineData("model", "model pac")]
    [InlineData("", "test H_C at 1990")]
    public void A_mistake_in_the_shared_part_gives_one_message(string keyword, string line)
    {
        var compilation = Specs.Compile(Specs.With(keyword, line)
            + "analysis \"a\"; each region\nanalysis \"b\"; keep { year > 1980 }\nanalysis \"c\"");

        Assert.Single(compilation.Diagnostics);
    }

    [Fact]
    public void A_shared_statement_that_no_variant_inherits_is_checked_and_pointed_out()
    {
        const string variant = "analysis \"a\"; model did";

        Assert.Equal(Severity.Warning, Specs.Compile("model sc\n" + variant).Diagnostics.Single().Severity);
        Assert.Equal("PUPL1201", Specs.Compile("model sx\n" + variant).Diagnostics.Single().Code);
    }

    [Fact]
    public void A_file_is_opened_once_for_the_columns_that_any_analysis_mentions()
    {
        var data = new SmallData();
        var spec = Specs.California
            + "analysis \"a\"; each region\nanalysis \"b\"; data \"states.csv\"; keep { Log(`GDP per head`) > price }";
        var compilation = Compilation.Of(Specs.Source(spec), data);

        var request = Assert.Single(data.Requests);
        Assert.Equal(["GDP per head", "price", "region", "sales", "state", "year"],
            request.Columns!.Order(StringComparer.Ordinal));
        Assert.Equal(["state", "year", "region"], request.LabelColumns);
        Assert.All(compilation.Plan!.Analyses, analysis => Assert.Same(request, ((DataPlan)analysis.Source).Request));
        Assert.Same(compilation.Scopes[0].Table, compilation.Scopes[1].Table);
    }

    [Fact]
    public void Data_options_reach_the_reader_as_text()
    {
        var data = (DataPlan)Single("data \"wide.csv\" (separator=\";\", dates=dmy, header=3, missing=-99); panel wide by year; "
            + "treat \"Utah\" from 1989; model sc").Source;

        Assert.Equal("year", data.Request.WideBy);
        Assert.Equal(["dates=dmy", "header=3", "missing=-99", "separator=;"],
            data.Request.Options.Select(pair => $"{pair.Key}={pair.Value}").Order());
    }

    [Fact]
    public void A_misspelt_column_of_wide_data_gets_the_nearest()
    {
        var compilation = Specs.Compile("data \"wide.csv\"; panel wide by yaer; treat \"Utah\" from 1989; model sc");

        Assert.Equal("year", compilation.Diagnostics.Single().Fixes.Single().Replacement);
    }

    [Fact]
    public void A_column_of_words_is_not_taken_for_numbers_with_a_slip() => Assert.Contains(
        "{ law == \"yes\" }", Specs.Compile(Specs.With("outcome", "outcome law")).Diagnostics.Single().Help);

    [Fact]
    public void A_half_written_spec_keeps_its_data_for_the_editor()
    {
        var compilation = Specs.Compile(Specs.With("treat", "let real = { price }\ntreat \"Cal"));
        var scope = compilation.ScopeAt(compilation.Source.Text.Length);

        Assert.True(compilation.HasErrors);
        Assert.Equal(("state", "year", 16), (scope.UnitColumn, scope.TimeColumn, scope.Axis?.Count));
        Assert.Equal(Tables.ColumnType.Number, scope.Lets.Single().Type);
    }

    private static AnalysisPlan Single(string spec) => Assert.Single(Specs.Clean(spec).Analyses);
}
