using Pupl.Estimation;
using Pupl.Estimation.Panels;
using Pupl.Language.Diagnostics;
using Pupl.Language.Lexing;
using Pupl.Language.Plans;
using Pupl.Language.Tables;
using Pupl.Language.Text;
using Pupl.Runtime.Panels;

namespace Pupl.Runtime.Screening;

/// <summary>Finds controls that the data itself marks as treated, in a column that the spec's <c>treat</c> passes over.</summary>
internal static class MarkedControls
{
    private const int MostMarks = 2000;

    public static void Find(ScreenedPanel screened, List<Diagnostic> warnings)
    {
        var (panel, plan) = (screened.Panel, screened.Data.Plan);
        foreach (string name in screened.Data.Index.Table.ColumnNames)
        {
            if (panel.Controls.Length == 0 || !TreatmentMarks.IsName(name) || !plan.Request.MayKeep(name)
                || IsInUse(screened, name))
            {
                continue;
            }

            if (Readable(screened.Data.Index.Table.Column(name)) is not { } column)
            {
                continue;
            }

            var marks = Marks(column, screened.Calendar.Axis, out bool arePeriods);
            bool IsMarked(int unit) => AnyMarked(screened, unit, column.Labels.Codes.Span, marks!);

            // A column that marks every unit is a sign of time, and one that misses the treated units is of another treatment.
            if (marks is null || (!name.StartsWith("treat", StringComparison.OrdinalIgnoreCase) && !panel.Treated.All(IsMarked)))
            {
                continue;
            }

            List<string> marked =
                [.. panel.Controls.Where(IsMarked).Select(unit => panel.Units[unit]).Order(StringComparer.Ordinal)];
            if (marked.Count == 0 || (marked.Count == panel.Controls.Length && IsSharedByAll(screened, column, marks)))
            {
                continue;
            }

            var warning = ScreenCode.MarkedControls.At(
                screened.Data.Treatment.Span,
                $"{Printable.Code(name)} marks {Notice.List(marked, 8)} as treated, but "
                    + (marked.Count == 1 ? "it serves as a control" : "they serve as controls")
                    + ", so any effect there is subtracted from the estimate.");
            string instead =
                $", or treat all that it marks with `treat {(arePeriods ? "from" : "when")} {Literals.Column(name)}`";
            warnings.Add(screened.Excluding(warning, marked, instead));
            return;
        }
    }

    /// <summary>Null for a column that is plainly no mark: one of many values, or one that differs within joined rows.</summary>
    private static IColumn? Readable(IColumn column)
    {
        try
        {
            return column.Labels.Distinct.Count <= MostMarks ? column : null;
        }
        catch (PanelException)
        {
            return null;
        }
    }

    private static bool IsInUse(ScreenedPanel screened, string name) =>
        screened.Data.Outcome.Name == name
        || screened.Data.Plan.Each?.Text == name
        || Array.Exists(screened.Data.Covariates, covariate => covariate.Name == name)
        || screened.Data.Plan.Treatments.Any(treat =>
            (treat is TreatWhen { Condition: ColumnValue marked } && marked.Column.Text == name)
            || (treat is TreatFromColumn adopted && adopted.Column.Text == name));

    /// <summary>
    /// For each label, the first of the table's periods that it marks. Null if the column is no mark of treatment.
    /// </summary>
    private static int[]? Marks(IColumn column, ITimeAxis axis, out bool arePeriods)
    {
        var labels = column.Labels.Distinct;
        arePeriods = labels.Any(text => TreatmentMarks.Status(text) is null);
        var marks = new int[labels.Count];
        for (int i = 0; i < marks.Length; i++)
        {
            if (!arePeriods || labels[i] == "0")
            {
                marks[i] = TreatmentMarks.Status(labels[i]) == true ? 0 : TreatmentTiming.Never;
            }
            else if (axis.Locate(labels[i]) is { } match)
            {
                marks[i] = match.Period > 0 ? match.Period : TreatmentTiming.Never;
            }
            else
            {
                return null;
            }
        }

        return marks;
    }

    private static bool AnyMarked(ScreenedPanel screened, int unit, ReadOnlySpan<int> codes, int[] marks) =>
        FirstMarked(screened, unit, codes, marks) < screened.Panel.PeriodCount;

    private static bool IsSharedByAll(ScreenedPanel screened, IColumn column, int[] marks) => Robust.AllUnits(screened.Panel)
        .Select(unit => FirstMarked(screened, unit, column.Labels.Codes.Span, marks)).Distinct().Count() == 1;

    private static int FirstMarked(ScreenedPanel screened, int unit, ReadOnlySpan<int> codes, int[] marks)
    {
        var periods = screened.Calendar.Axis.RowPeriods.Span;
        foreach (int row in screened.Rows(unit))
        {
            if (codes[row] >= 0 && periods[row] >= marks[codes[row]])
            {
                return screened.PeriodOf(row);
            }
        }

        return TreatmentTiming.Never;
    }
}
