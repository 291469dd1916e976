using Pupl.Estimation.Panels;
using Pupl.Language.Diagnostics;
using Pupl.Language.Lexing;
using Pupl.Language.Plans;
using Pupl.Runtime.Documents;
using Pupl.Runtime.Panels;

namespace Pupl.Runtime.Screening;

/// <summary>Warns of codes for a missing value in the outcome and the covariates, and of gross outliers in the outcome.</summary>
internal static class OddCells
{
    private const int MostNamed = 4;

    /// <param name="skipped">Periods that have been warned of as a whole.</param>
    public static void Find(ScreenedPanel screened, int[] skipped, List<Diagnostic> warnings)
    {
        var (panel, data) = (screened.Panel, screened.Data);
        var cells = new CellSearch(panel, panel.Outcomes, skipped).Run(onlyCodes: false);
        WarnOfCodes(screened, data.Outcome, cells.FindAll(cell => cell.IsCode), warnings);
        WarnOfOutliers(screened, cells.FindAll(cell => !cell.IsCode), warnings);
        foreach (var covariate in panel.Covariates)
        {
            if (Array.Find(data.Covariates, variable => variable.Name == covariate.Name) is { } named)
            {
                WarnOfCodes(screened, named, new CellSearch(panel, covariate.Values, []).Run(onlyCodes: true), warnings);
            }
        }
    }

    private static void WarnOfCodes(ScreenedPanel screened, Variable variable, List<OddCell> cells, List<Diagnostic> warnings)
    {
        // A column's only negative value has a warning of its own.
        string known = Diagnostic.CodeText((int)PanelCode.LooksMissing);
        if (warnings.Exists(warning => warning.Code == known && warning.Span == variable.Span))
        {
            cells.RemoveAll(cell => cell.Value < 0);
        }

        if (cells.Count == 0)
        {
            return;
        }

        string[] codes = [.. cells.Select(cell => cell.Value).Distinct().Order().Select(Literals.Number)];
        string mend = $"add (missing=\"{string.Join(", ", codes)}\") to the data statement";

        // The option blanks a code in every column, and other columns need their small numbers.
        if (cells.Exists(cell => Math.Abs(cell.Value) < 10) || !screened.Data.Index.Table.ColumnNames.Contains(variable.Name))
        {
            string value = variable == screened.Data.Outcome && screened.Data.Plan.Outcome is ExpressionValue
                ? $"({variable.Name})"
                : ExpressionScanner.Spell(variable.Name);
            string blanked = $"{{ {string.Join(" || ", codes.Select(code => $"{value} == {code}"))} ? Missing : {value} }}";
            mend = variable == screened.Data.Outcome ? $"write `outcome {blanked}`" : $"use `let known = {blanked}` in its place";
        }

        string help = $"If {(codes.Length == 1 ? "it marks" : "they mark")} a missing value, {mend}.";
        warnings.Add(Naming(screened, ScreenCode.MissingCode, variable,
            cells, "That looks like a code, but was taken as a number.", help));
    }

    private static void WarnOfOutliers(ScreenedPanel screened, List<OddCell> cells, List<Diagnostic> warnings)
    {
        if (cells.Count == 0)
        {
            return;
        }

        var first = InOrder(screened.Panel, cells)[0];
        string? test = screened.Dropping(first.Unit, first.Period, ofAllUnits: false);
        string help = $"If {(cells.Count == 1 ? "it" : "the first")} is a slip, mend the cell, "
            + $"or leave it out with `{ScreenedPanel.Keep(test)}`.";
        var warning = Naming(screened, ScreenCode.Outlier, screened.Data.Outcome,
            cells, "One such cell can decide the result.", help);
        warnings.Add(screened.Keeping(warning, test, "Leave the cell out"));
    }

    private static List<OddCell> InOrder(Panel panel, List<OddCell> cells) =>
        [.. cells.OrderBy(cell => panel.Units[cell.Unit], StringComparer.Ordinal).ThenBy(cell => cell.Period)];

    private static Diagnostic Naming(
        ScreenedPanel screened, ScreenCode code, Variable variable, List<OddCell> cells, string verdict, string help)
    {
        string Message(bool withLines)
        {
            var named = InOrder(screened.Panel, cells).Take(MostNamed).Select(cell =>
                $"{(cell.IsCode ? Literals.Number(cell.Value) : Digits.Significant(cell.Value))} for "
                + $"{screened.Cell(cell.Unit, cell.Period, withLines)}, among values near {Digits.Significant(cell.Usual)}");
            string others = cells.Count > MostNamed
                ? $"; and likewise in {Digits.Count(cells.Count - MostNamed, "more cell")}"
                : "";
            return $"`{variable.Name}` is {string.Join("; ", named)}{others}. {verdict}";
        }

        return code.At(variable.Span, Message(withLines: true), help) with { WithoutLines = Message(withLines: false) };
    }
}
