using Pupl.Language.Tests.Fixtures;

namespace Pupl.Language.Tests.Binding;

/// <summary>Good and bad statements are mixed, so these show recovery too.</summary>
public sealed class DiagnosticSnapshots
{
    [Fact]
    public Task Syntax() => Messages("""
        data "states.csv"
        panel state by year
        outcome log(sales)
        treat New York from 1989; seed 3
        treat "Utah" from 1989-01
        modle pca(r=2)
        correct direct ar(1) +
        keep { year > 1981
        let real { price }
        level 95%
        infer bootstrap(draws=)
        test H_C mean over
        model sc with price on controls
        placebo
        leave two out
        diagnose
        @
        """);

    [Fact]
    public Task Names() => Messages("""
        data "states.csv"
        panel State by year
        outcome income
        treat "Califronia", "Utah" from 1989
        treat "Nevada" from 2001
        controls "Atlantis", "Utah", "New York"
        each regoin
        model sc with Gdp, cost, price over 1985..1981, sales at 1970
        test H_A at "spring"
        """);

    [Fact]
    public Task Methods() => Messages("""
        data "states.csv"; panel state by year; outcome sales; treat "California" from 1989
        analysis "a"
        model forest(trees=3) with price
        correct cross lasso(lambda=-1, lead=1) + cross ridge
        infer normal(3)
        analysis "b"
        model pca(r=2, scale=true) on untreated
        model did
        infer bootstrap(draws=19)
        level 0.99
        test H_C mean over treated
        test H_E sum over 1990..1992
        test H_F
        placebo from 1992
        analysis "c"
        power(target=80)
        """);

    [Fact]
    public Task Series() => Messages("""
        data "states.csv"
        series by year
        outcome sales
        treat "California" from 1989
        controls "Utah"
        correct direct ar(1) + cross lasso
        infer placebo
        placebo units; leave one out; placebo from 1985; diagnose
        analysis "factors"
        model pca
        analysis "regression"
        model ols on controls with price
        """);

    [Fact]
    public Task Nothing_declared() => Messages("data \"states.csv\"");

    private static Task Messages(string spec) => Verifier.Verify(Specs.Compile(spec).Messages());
}
