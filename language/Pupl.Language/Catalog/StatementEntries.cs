namespace Pupl.Language.Catalog;

internal static class StatementEntries
{
    public static StatementEntry[] Statements() =>
    [
        .. DataEntries.Statements(),
        new("outcome", "The column or expression whose untreated values are imputed.",
            ["outcome sales", "outcome { Log(sales) }"]),
        new("let", "A derived column. It may use other derived columns, in any order.", ["let real = { price / cpi * 100 }"]),
        new("keep", "Keeps the rows where a condition holds. It applies after `let`, `Lag` and `Diff`.",
            ["keep { year >= 1970 }"]),
        new("treat", "Who is treated, and the first treated period: by name, by a column or condition that marks treated rows, "
            + "or by a column of adoption periods in which blank means never. Repeat it for staggered adoption. "
            + "With `when`, treatment may switch off and on again.",
            ["treat \"A\", \"B\" from 1989", "treat when law", "treat from adopted"]),
        new("anticipate", "Counts every start as so many periods earlier, for units that respond before they are treated.",
            ["anticipate 1"]),
        new("weight", "Weights every mean of effects, and the fit of `did`. Other models are fitted without the weights.",
            ["weight by population", "weight by { Sqrt(population) }"]),
        new("controls", "The donor pool. By default it is every unit that is never treated.",
            ["controls \"A\", \"B\"", "controls except \"A\""]),
        .. ExperimentEntries.Statements(),
        new("each", "Runs the analysis once for each value of a column, in parallel. It splits the controls too: "
            + "for effects by subgroup from one fit, use `test H_E by COLUMN`.", ["each region"]),
        new("model", "How untreated outcomes are imputed. `on` says what the model learns from, and `with` names its covariates. "
            + "Text stands for its dummies, as do the calendar's `hour`, `weekday`, `week`, `month` and `quarter`.",
            ["model pca(r=2) on controls", "model ols with x1, weekday"]),
        new("correct", "Adds a forecast of the model's residuals to its imputation: a serial term, a cross term or one of each, "
            + "or else `blup`, `auto` or `none`, the default.", ["correct iterated ar(1)", "correct direct ar(1) + cross lasso"]),
        new("infer", "Where intervals and p-values come from. Without it, pupl takes the method that the design supports.",
            ["infer bootstrap(draws=999)", "infer clustered by state", "infer normal"]),
        new("level", "The nominal coverage of intervals, 0.95 by default.", ["level 0.9"]),
        new("seed", "The seed of every random draw, 1 by default.", ["seed 42"]),
        new("test", "A hypothesis about the effects. Without any, a run reports H_C for one treated unit and H_E for several. "
            + "`horizons` counts periods since adoption, and `balanced` keeps the units that are seen at all of them. "
            + "`by` gives rows for each cohort or value of a column, and tests that they are equal. "
            + "`>` or `<` in place of `=` makes it one-sided.",
            [
                "test H_C mean over post", "test H_C sum over 1991..1995", "test H_A at 1991 = -5",
                "test H_E mean over treated, horizons 1..3 balanced", "test H_E by cohort", "test H_C mean over post > 0",
            ]),
        .. CheckEntries.Statements(),
        DataEntries.Accept(),
        new("analysis", "Starts a variant, which inherits what stands above the first `analysis` and overrides what it restates.",
            ["analysis \"name\""]),
        .. SimulationEntries.Statements(),
    ];
}
