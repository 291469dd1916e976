using Pupl.Data;
using Pupl.Estimation;
using Pupl.Estimation.Numerics;
using Pupl.Estimation.Panels;
using Pupl.Language.Diagnostics;
using Pupl.Language.Expressions;
using Pupl.Language.Plans;
using Pupl.Language.Tables;

namespace Pupl.Runtime.Panels;

/// <summary>Covariates that are categories: a text column, or a part of the calendar.</summary>
internal static class Dummies
{
    /// <summary>A covariate's value in every row. For categories that is the index of the row's label.</summary>
    public static Variable Read(CovariatePlan plan, Variables variables, ITimeAxis axis)
    {
        if (plan.Calendar is { } part)
        {
            int[] ofPeriod = [.. Enumerable.Range(0, axis.Count).Select(period => part.Read(axis.Label(period)))];
            int[] codes = Array.ConvertAll(axis.RowPeriods.ToArray(), period => period < 0 ? -1 : ofPeriod[period]);
            var column = new Categories(plan.Column.Text, new Labels(part.Values, codes));
            return new Variable(column.Name, plan.Column.Span, new Evaluation(column, []));
        }

        var variable = variables.Of(plan.Column);
        return variable.Column.Type != ColumnType.Text ? variable : variable with
        {
            Evaluation = variable.Evaluation with { Column = new Categories(variable.Name, variable.Column.Labels) },
        };
    }

    /// <summary>
    /// The covariate itself or, for categories, a dummy for each value that occurs but the first. Predictors are matched and not
    /// regressed on, so they keep the first too.
    /// </summary>
    /// <param name="timing">Of each row of the covariate.</param>
    public static Covariate[] Expand(
        Covariate covariate, Variable variable, TreatmentTiming timing, bool isPredictor, List<Diagnostic> warnings)
    {
        if (variable.Column is not Categories { Labels.Distinct: var labels })
        {
            return [covariate];
        }

        var codes = covariate.Values;
        var occurs = new bool[labels.Count];
        var occursUntreated = new bool[labels.Count];
        for (int cell = 0; cell < codes.Data.Length; cell++)
        {
            if (!double.IsNaN(codes.Data[cell]))
            {
                occurs[(int)codes.Data[cell]] = true;
                occursUntreated[(int)codes.Data[cell]] |= !timing.IsTreated(cell / codes.Columns, cell % codes.Columns);
            }
        }

        int[] values = Indices.Where(labels.Count, code => occurs[code]);
        if ((long)values.Length * codes.Data.Length > DataLimits.PanelCells)
        {
            throw ExperimentFaults.TooManyDummies(variable, values.Length);
        }

        if (values.Length < 2)
        {
            warnings.Add(ExperimentFaults.OneCategory(variable));
            return [];
        }

        if (Indices.Where(values, code => !occursUntreated[code]) is [_, ..] unseen)
        {
            warnings.Add(ExperimentFaults.OnlyUnderTreatment(variable, unseen.Select(code => labels[code])));
        }

        return [.. values.Skip(isPredictor ? 0 : 1)
            .Select(code => new Covariate($"{covariate.Name}={labels[code]}", Dummy(codes, code)))];
    }

    private static Matrix Dummy(Matrix codes, int code) => new(
        codes.Rows, codes.Columns, Array.ConvertAll(codes.Data, value => double.IsNaN(value) ? value : value == code ? 1.0 : 0));

    private sealed class Categories(string name, Labels labels) : IColumn
    {
        public string Name => name;

        public ColumnType Type => ColumnType.Text;

        public int MissingCount => labels.Codes.Span.Count(-1);

        public ReadOnlyMemory<double> Values { get; } =
            Array.ConvertAll(labels.Codes.ToArray(), code => code < 0 ? double.NaN : code);

        public Labels Labels => labels;

        public Cell? FirstNonNumber => null;
    }
}
